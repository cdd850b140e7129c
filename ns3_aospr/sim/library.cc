// The rooms' C++ as one library. Each built-in protocol is a library of its own on top of it.
#include "builtin/interface.cc"
#include "jamming/interface.cc"
#include "native/interface.cc"
#include "radio/interface.cc"
#include "radio/users_devices.cc"
#include "score/interface.cc"
#include "source_routing/interface.cc"

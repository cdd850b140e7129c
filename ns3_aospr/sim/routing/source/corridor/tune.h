#pragma once
#include <cstdlib>
#include <string>
inline double TUNE(const std::string& name, double d){ const char* v=getenv(("T_"+name).c_str()); return v?atof(v):d; }

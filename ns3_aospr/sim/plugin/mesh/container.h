// The part of the mesh's interface that needs ns-3's headers, which a user's script has loaded.
#pragma once

#include "interface.h"

#include "ns3/net-device-container.h"

namespace aospr
{
ns3::NetDeviceContainer MeshDevices(Mesh* mesh);
} // namespace aospr

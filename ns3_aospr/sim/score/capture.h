// The frames that each node sent or was sent, for capture.py to turn into pcap files.
#pragma once

#include "../radio/wpan.h"

#include <string>

namespace aospr
{
// An entry is the time in ns (8 bytes), the node (2), the frame's length (1), and the frame.
class Capture
{
  public:
    void Start()
    {
        m_on = true;
    }

    void Add(uint16_t node, const Packet& frame)
    {
        if (m_on)
        {
            uint8_t bytes[MAX_FRAME_BYTES];
            uint8_t size = frame.CopyData(bytes, sizeof bytes);
            Append(NowNs());
            Append(node);
            Append(size);
            m_entries.append(reinterpret_cast<const char*>(bytes), size);
        }
    }

    std::string_view Bytes() const
    {
        return m_entries;
    }

  private:
    template <typename Number>
    void Append(Number number)
    {
        m_entries.append(reinterpret_cast<const char*>(&number), sizeof number);
    }

    bool m_on = false;
    std::string m_entries;
};
} // namespace aospr

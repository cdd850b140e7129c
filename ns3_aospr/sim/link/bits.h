// Packs a header's fields of up to 16 bits, most significant bit first.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace aospr
{
class BitWriter
{
  public:
    explicit BitWriter(int expectedBytes)
    {
        m_bytes.reserve(expectedBytes);
    }

    void Put(uint32_t value, int bits)
    {
        m_pending = m_pending << bits | (value & ((1u << bits) - 1));
        for (m_pendingBits += bits; m_pendingBits >= 8; m_pendingBits -= 8)
        {
            m_bytes.push_back(m_pending >> (m_pendingBits - 8));
        }
    }

    // The header, padded to a whole byte, and then the payload.
    std::vector<uint8_t> Finish(const std::vector<uint8_t>& payload)
    {
        Put(0, (8 - m_pendingBits) % 8);
        m_bytes.insert(m_bytes.end(), payload.begin(), payload.end());
        return std::move(m_bytes);
    }

  private:
    std::vector<uint8_t> m_bytes;
    uint32_t m_pending = 0;
    int m_pendingBits = 0;
};

// Past the end it reads zeros, and says so in RanOut.
class BitReader
{
  public:
    BitReader(const uint8_t* bytes, int size)
        : m_bytes(bytes),
          m_size(size)
    {
    }

    int Take(int bits)
    {
        for (; m_pendingBits < bits; m_pendingBits += 8, ++m_taken)
        {
            m_pending = m_pending << 8 | (m_taken < m_size ? m_bytes[m_taken] : 0);
        }
        m_pendingBits -= bits;
        return m_pending >> m_pendingBits & ((1u << bits) - 1);
    }

    int BytesTaken() const
    {
        return m_taken;
    }

    bool RanOut() const
    {
        return m_taken > m_size;
    }

  private:
    const uint8_t* m_bytes;
    int m_size;
    int m_taken = 0;
    uint32_t m_pending = 0;
    int m_pendingBits = 0;
};
} // namespace aospr

// What RPL puts on the air: its ICMPv6 messages (RFC 6550, section 6), and the option that data
// carries (RFC 6553). A node goes by its short address, which ends each of its IPv6 addresses.
#pragma once

#include "settings.h"

#include "ns3/ipv6-address.h"

#include <algorithm>
#include <array>
#include <variant>
#include <vector>

namespace aospr::rpl
{
using Bytes = std::vector<uint8_t>;

constexpr int NO_NODE = -1;
constexpr int ALL_NODES = 0xffff;
constexpr int INFINITE_RANK = 0xffff;
constexpr uint8_t ICMP_TYPE = 155;
constexpr uint16_t NETWORK_PREFIX = 0xfd00;
constexpr uint16_t LINK_PREFIX = 0xfe80;

inline Ipv6Address
AddressOf(int node, uint16_t prefix)
{
    uint8_t bytes[16] = {uint8_t(prefix >> 8), uint8_t(prefix)};
    bytes[11] = 0xff;
    bytes[12] = 0xfe;
    bytes[14] = node >> 8;
    bytes[15] = node;
    return Ipv6Address(bytes);
}

inline int
WordAt(const uint8_t* bytes)
{
    return bytes[0] << 8 | bytes[1];
}

inline int
NodeAt(Ipv6Address address)
{
    uint8_t bytes[16];
    address.GetBytes(bytes);
    return WordAt(bytes + 14);
}

// A sequence counter (section 7.2): it runs up to 255 once, and then round 0 to 127.
struct Lollipop
{
    uint8_t value = 240;

    void Advance()
    {
        value = value == 127 ? 0 : value + 1;
    }

    // False also for two that are too far apart to compare.
    bool IsOlderThan(Lollipop other) const
    {
        constexpr int WINDOW = 16;
        if ((value < 128) != (other.value < 128))
        {
            return value < 128 ? 256 + value - other.value > WINDOW
                               : 256 + other.value - value <= WINDOW;
        }
        int ahead = value < 128 ? (other.value - value) & 127 : other.value - value;
        return 0 < ahead && ahead <= WINDOW;
    }

    bool operator==(const Lollipop&) const = default;
};

struct Dis
{
};

struct Dio
{
    int root;
    int rank;
    Lollipop dtsn; // a new value asks the children to announce themselves again
};

struct Target
{
    int node;
    Lollipop pathSequence;
    uint8_t lifetimeMinutes; // 0 withdraws the route: a no-path DAO
};

struct Dao
{
    static constexpr size_t MOST_TARGETS = 3; // a fourth would need a second frame

    Lollipop sequence;
    std::vector<Target> targets;
};

struct DaoAck
{
    Lollipop sequence;
};

using Message = std::variant<Dis, Dio, Dao, DaoAck>; // in the order of their ICMPv6 codes

// Writes an ICMPv6 message, all but its checksum. There is one instance, 0, and one version.
class Encoder
{
  public:
    static Bytes Encode(const Message& message, const Settings& settings)
    {
        Encoder encoder(settings);
        encoder.Put({ICMP_TYPE, int(message.index()), 0, 0});
        std::visit([&](const auto& body) { encoder.PutBody(body); }, message);
        return encoder.m_bytes;
    }

  private:
    static constexpr int INSTANCE = 0;
    static constexpr int GROUNDED_AND_STORING = 0x80 | 2 << 3;
    static constexpr int WANTS_ACK = 0x80;
    static constexpr int CONFIGURATION_OPTION = 4;
    static constexpr int TARGET_OPTION = 5;
    static constexpr int TRANSIT_OPTION = 6;
    static constexpr int MRHOF = 1;

    explicit Encoder(const Settings& settings)
        : m_settings(settings)
    {
    }

    void Put(std::initializer_list<int> bytes)
    {
        for (int byte : bytes)
        {
            m_bytes.push_back(byte);
        }
    }

    void PutWord(int word)
    {
        Put({word >> 8, word});
    }

    void PutAddress(int node)
    {
        m_bytes.resize(m_bytes.size() + 16);
        AddressOf(node, NETWORK_PREFIX).GetBytes(&m_bytes[m_bytes.size() - 16]);
    }

    void PutBody(const Dis&)
    {
        Put({0, 0});
    }

    void PutBody(const Dio& dio)
    {
        const Settings& s = m_settings;
        Put({INSTANCE, Lollipop().value});
        PutWord(dio.rank);
        Put({GROUNDED_AND_STORING, dio.dtsn.value, 0, 0});
        PutAddress(dio.root);
        Put({CONFIGURATION_OPTION, 14, 0});
        Put({s.dioIntervalDoublings, s.dioIntervalMin, s.dioRedundancy});
        PutWord(std::min<double>(s.maxRankIncrease * s.minHopRankIncrease, INFINITE_RANK));
        PutWord(s.minHopRankIncrease);
        PutWord(MRHOF);
        Put({0, s.lifetimeMinutes});
        PutWord(60); // the seconds in a unit of lifetime
    }

    void PutBody(const Dao& dao)
    {
        Put({INSTANCE, WANTS_ACK, 0, dao.sequence.value});
        for (const Target& target : dao.targets)
        {
            Put({TARGET_OPTION, 18, 0, 128});
            PutAddress(target.node);
            Put({TRANSIT_OPTION, 4, 0, 0x80, target.pathSequence.value, target.lifetimeMinutes});
        }
    }

    void PutBody(const DaoAck& ack)
    {
        Put({INSTANCE, 0, ack.sequence.value, 0});
    }

    const Settings& m_settings;
    Bytes m_bytes;
};

// Reads what the Encoder wrote. Nobody else speaks RPL here, and a damaged frame never arrives.
inline Message
Decode(const Bytes& bytes)
{
    const uint8_t* body = &bytes[4];
    switch (bytes[1])
    {
    case 0:
        return Dis{};
    case 1:
        return Dio{WordAt(body + 22), WordAt(body + 2), {body[5]}};
    case 2: {
        Dao dao{{body[3]}, {}};
        for (size_t at = 8; at < bytes.size(); at += 26)
        {
            dao.targets.push_back({WordAt(&bytes[at + 18]), {bytes[at + 24]}, bytes[at + 25]});
        }
        return dao;
    }
    default:
        return DaoAck{{body[2]}};
    }
}

// A hop-by-hop header that holds the RPL option alone.
struct DataOption
{
    static constexpr uint8_t TYPE = 0x63;
    using Wire = std::array<uint8_t, 8>;

    uint8_t nextHeader;
    bool down = false;
    bool rankError = false;
    bool forwardingError = false;
    int senderRank = 0; // in whole hops: the RFC's DAGRank

    Wire Encode() const
    {
        uint8_t flags = down << 7 | rankError << 6 | forwardingError << 5;
        return {nextHeader, 0, TYPE, 4, flags, 0, uint8_t(senderRank >> 8), uint8_t(senderRank)};
    }

    static DataOption Decode(const Wire& b)
    {
        return {b[0], bool(b[4] & 0x80), bool(b[4] & 0x40), bool(b[4] & 0x20), WordAt(&b[6])};
    }
};

// Sends a message to a neighbour, or to ALL_NODES.
using Send = std::function<void(int, const Message&)>;
} // namespace aospr::rpl

// The signals that are on the air, and those that have just ended.
#pragma once

#include "stations.h"

#include "ns3/packet-burst.h"

#include <algorithm>
#include <span>

namespace aospr
{
struct Signal
{
    Ptr<SpectrumSignalParameters> parameters;
    int from;
    int64_t startNs;
    int64_t endNs;
    bool isFrame;
    int64_t serial;

    // Only for a frame.
    const Packet& Bytes() const
    {
        return **static_cast<LrWpanSpectrumSignalParameters&>(*parameters).packetBurst->Begin();
    }

    // Its power, as sent, within the station's channel.
    double SentW(const Station& station) const
    {
        if (measuredIn != station.channel)
        {
            static const SpectrumModelUid_t wpan = Spectrum(0, ANY_CHANNEL)->GetSpectrumModelUid();
            const Ptr<SpectrumValue>& psd = parameters->psd;
            bool inBand =
                station.channel != Station::ALL_CHANNELS && psd->GetSpectrumModelUid() == wpan;
            measuredIn = station.channel;
            measuredW = inBand ? LrWpanSpectrumValueHelper::TotalAvgPower(psd, station.channel)
                               : Integral(*psd);
        }
        return measuredW;
    }

    static constexpr int ANY_CHANNEL = 11; // they all have one spectrum model

    mutable int measuredIn = 0; // the channel of the last call of SentW, and its answer
    mutable double measuredW = 0;
};

class Air
{
  public:
    // Numbers a signal that starts now. It is not on the air until it is added.
    Signal Describe(Ptr<SpectrumSignalParameters> parameters, int from)
    {
        int64_t now = NowNs();
        bool isFrame = dynamic_cast<LrWpanSpectrumSignalParameters*>(PeekPointer(parameters));
        int64_t endNs = now + parameters->duration.GetNanoSeconds();
        return {parameters, from, now, endNs, isFrame, m_nextSerial++};
    }

    void Add(const Signal& signal)
    {
        int64_t oldNs = signal.startNs - HISTORY_NS;
        if (m_tidiedNs < oldNs)
        {
            std::erase_if(m_recent, [oldNs](const Signal& other) { return other.endNs < oldNs; });
            m_tidiedNs = signal.startNs;
        }
        m_recent.push_back(signal);
    }

    int64_t NextSerial() const
    {
        return m_nextSerial;
    }

    // The recent signals from this serial on, oldest first.
    std::span<const Signal> Since(int64_t serial) const
    {
        auto isEarlier = [serial](const Signal& signal) { return signal.serial < serial; };
        return {std::partition_point(m_recent.begin(), m_recent.end(), isEarlier), m_recent.end()};
    }

    // The signals that last past this time. The list holds until the next call.
    const std::vector<const Signal*>& LastingPast(int64_t timeNs)
    {
        m_lasting.clear();
        for (const Signal& signal : m_recent)
        {
            if (signal.endNs > timeNs)
            {
                m_lasting.push_back(&signal);
            }
        }
        return m_lasting;
    }

    void Clear()
    {
        m_recent.clear();
    }

  private:
    static constexpr int64_t HISTORY_NS = 20e6; // over four of the longest frames

    std::vector<Signal> m_recent;
    std::vector<const Signal*> m_lasting;
    int64_t m_nextSerial = 1;
    int64_t m_tidiedNs = 0;
};
} // namespace aospr

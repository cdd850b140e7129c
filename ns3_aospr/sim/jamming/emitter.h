// A jammer's radio. It radiates and listens; Python says when.
#pragma once

#include "../radio/radios.h"
#include "address_times.h"
#include "interface.h"

#include "ns3/packet-burst.h"

#include <array>

namespace aospr
{
// A bare transceiver, full duplex and without an ns-3 Node: DSR assumes IPv4 on every Node.
class EmitterPhy : public SpectrumPhy
{
  public:
    Ptr<MobilityModel> place;
    std::function<void(const SpectrumSignalParameters&)> ear;

    void SetDevice(Ptr<NetDevice>) override
    {
    }

    Ptr<NetDevice> GetDevice() const override
    {
        return nullptr;
    }

    void SetMobility(Ptr<MobilityModel> mobility) override
    {
        place = mobility;
    }

    Ptr<MobilityModel> GetMobility() const override
    {
        return place;
    }

    void SetChannel(Ptr<SpectrumChannel>) override
    {
    }

    Ptr<const SpectrumModel> GetRxSpectrumModel() const override
    {
        return Spectrum(0, 11)->GetSpectrumModel();
    }

    Ptr<Object> GetAntenna() const override
    {
        return nullptr;
    }

    void StartRx(Ptr<SpectrumSignalParameters> signal) override
    {
        ear(*signal);
    }
};

class Emitter : public Owned
{
  public:
    Emitter(Radios* radios, Ptr<MobilityModel> place)
        : m_radios(radios)
    {
        m_phy->place = place;
    }

    void Move(const Vector& position)
    {
        m_phy->place->SetPosition(position);
    }

    // For the network on each channel: the gain of the emitter's power, which is -infinity where
    // none arrives, and whether the emitter is tuned there. Until this call it is always tuned in.
    void SetChannels(const double* gainsDb, const uint8_t* tuned)
    {
        for (int i = 0; i < CHANNEL_COUNT; ++i)
        {
            m_channels[i] = {gainsDb[i], bool(tuned[i])};
        }
    }

    // The hook is called at the start of each of the network's frames that reaches the emitter
    // above a radio's sensitivity, or with `hearsAll` however weakly.
    void Listen(Hook<Overheard> overheard, int number, bool hearsAll)
    {
        m_phy->ear = [=, this](const SpectrumSignalParameters& signal) {
            int sender = m_radios->IndexOf(PeekPointer(signal.txPhy));
            if (sender == NOBODY || !OnChannelNow().tuned)
            {
                return;
            }
            double powerDbm = 10 * std::log10(Integral(*signal.psd)) + 30;
            Ptr<PropagationLossModel> loss = m_radios->channel->GetPropagationLossModel();
            if (hearsAll && loss)
            {
                powerDbm = loss->CalcRxPower(powerDbm, signal.txPhy->GetMobility(), m_phy->place);
            }
            if (hearsAll || powerDbm >= m_radios->sensitivityDbm)
            {
                auto& frame = static_cast<const LrWpanSpectrumSignalParameters&>(signal);
                const Packet& bytes = **frame.packetBurst->Begin();
                MacAddressing addressing(bytes);
                AddressTimes times(bytes);
                overheard({.emitter = number,
                           .sender = addressing.ack ? NOBODY : sender,
                           .receiver = m_radios->IndexOf(addressing.destination),
                           .lengthBytes = int32_t(bytes.GetSize()),
                           .powerDbm = powerDbm,
                           .receiverAfterMs = times.receiverMs,
                           .senderAfterMs = times.senderMs});
            }
        };
        if (hearsAll)
        {
            m_radios->channel->TraceConnectWithoutContext(
                "TxSigParams",
                OnSignal::Of([this](Ptr<SpectrumSignalParameters> s) { m_phy->ear(*s); }));
        }
        else
        {
            m_radios->channel->AddRx(m_phy);
        }
    }

    // Noise. ns-3 draws a fade once a signal, so a long burst goes out in pieces. A hop ends one.
    void Burst(double afterMs, double durationMs, double powerDbm)
    {
        Simulator::Schedule(Ms(afterMs), [=, this] {
            double pieceMs = std::min({durationMs, FADE_MS, UntilHopMs()});
            if (durationMs > pieceMs)
            {
                Burst(pieceMs, durationMs - pieceMs, powerDbm);
            }
            // One nanosecond short, so that two pieces never add up.
            Time length = Max(Ms(pieceMs) - NanoSeconds(1), NanoSeconds(1));
            Radiate(Create<SpectrumSignalParameters>(), length, powerDbm);
        });
    }

    // A MAC frame, sent without carrier sense. It is only noise to a network that is on another
    // channel, or that hops before its end.
    void SendFrame(double afterMs, const char* bytes, int size, double powerDbm)
    {
        auto signal = Create<LrWpanSpectrumSignalParameters>();
        signal->packetBurst = CreateObject<PacketBurst>();
        signal->packetBurst->AddPacket(
            Create<Packet>(reinterpret_cast<const uint8_t*>(bytes), size));
        Simulator::Schedule(Ms(afterMs), [=, this] {
            Time length = MicroSeconds(32 * (PHY_HEADER_BYTES + size));
            double lengthMs = length.GetNanoSeconds() / 1e6;
            if (OnChannelNow().tuned && lengthMs < UntilHopMs())
            {
                Radiate(signal, length, powerDbm);
            }
            else
            {
                Burst(0, lengthMs, powerDbm);
            }
        });
    }

  private:
    static constexpr double FADE_MS = 50;

    struct OnChannel
    {
        double gainDb = 0;
        bool tuned = true;
    };

    const OnChannel& OnChannelNow() const
    {
        return m_channels.at(m_radios->Channel() - FIRST_CHANNEL);
    }

    double UntilHopMs() const
    {
        return (m_radios->tuning.NextHopNs() - NowNs()) / 1e6;
    }

    // The PHY ignores a signal of another spectrum model, and one whose PSD object is already
    // on the air, so each signal gets a new LR-WPAN PSD.
    void Radiate(Ptr<SpectrumSignalParameters> signal, Time length, double powerDbm)
    {
        double gainDb = OnChannelNow().gainDb;
        if (std::isinf(gainDb))
        {
            return;
        }
        signal->duration = length;
        signal->txPhy = m_phy;
        signal->psd = Spectrum(powerDbm + gainDb, m_radios->Phy(0)->GetCurrentChannelNum());
        m_radios->channel->StartTx(signal);
    }

    Radios* m_radios;
    std::array<OnChannel, CHANNEL_COUNT> m_channels;
    Ptr<EmitterPhy> m_phy = CreateObject<EmitterPhy>();
};
} // namespace aospr

// Splits a channel's chain of loss models into the steady part, whose gains can be cached, and
// the fading, which is drawn for each signal.
#pragma once

#include "../site/lasting_fades.h"
#include "../site/shadowing.h"
#include "../wpan.h"

#include "ns3/double.h"
#include "ns3/propagation-delay-model.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace aospr
{
class LossModels
{
  public:
    // False if a model is of a kind that this class does not know.
    bool Split(Ptr<PropagationLossModel> first, Ptr<PropagationDelayModel> delay)
    {
        *this = LossModels();
        for (Ptr<PropagationLossModel> model = first; model; model = model->GetNext())
        {
            std::string name = NameOf(model);
            if (auto* lasting = dynamic_cast<LastingFades*>(PeekPointer(model)))
            {
                m_lasting = lasting;
                m_fading.push_back(lasting);
                m_fadeUp *= RareFadeUp(lasting->M());
            }
            else if (name == "Nakagami")
            {
                m_fading.push_back(PeekPointer(model));
                m_m = {Read(*model, "m0"), Read(*model, "m1"), Read(*model, "m2")};
                m_bordersM = {Read(*model, "Distance1"), Read(*model, "Distance2")};
                m_fadeUp *= RareFadeUp(std::min({m_m[0], m_m[1], m_m[2]}));
            }
            else if (name == "LogDistance" || name == "ThreeLogDistance" || name == "Friis" ||
                     name == "TwoRayGround" || name == "Range" || name == "Matrix" ||
                     name == "Measured" || DynamicCast<Shadowing>(model))
            {
                m_steady.push_back(PeekPointer(model));
            }
            else
            {
                return false;
            }
        }
        return !delay || NameOf(delay) == "ConstantSpeed";
    }

    double MeanGain(const Ptr<MobilityModel>& a, const Ptr<MobilityModel>& b) const
    {
        return Gain(m_steady, a, b);
    }

    double DrawFade(const Ptr<MobilityModel>& a, const Ptr<MobilityModel>& b) const
    {
        return Gain(m_fading, a, b);
    }

    // The model of the fading, if fades last; otherwise null.
    const LastingFades* Lasting() const
    {
        return m_lasting;
    }

    // Nakagami's m between two places; 0 without fading.
    double FadingM(const Ptr<MobilityModel>& a, const Ptr<MobilityModel>& b) const
    {
        if (m_m[0] == m_m[1] && m_m[1] == m_m[2])
        {
            return m_m[0];
        }
        double metres = a->GetDistanceFrom(b);
        if (metres < m_bordersM[0])
        {
            return m_m[0];
        }
        return metres < m_bordersM[1] ? m_m[1] : m_m[2];
    }

    // Whether FadingM says all that there is to say of the fading.
    bool FadesOnceAtMost() const
    {
        return m_fading.size() <= 1;
    }

    // The channel's attribute MaxLossDb, which can be set at any time.
    void SetMaxLoss(double lossDb)
    {
        if (lossDb != m_maxLossDb)
        {
            m_maxLossDb = lossDb;
            m_leastGain = std::pow(10, -lossDb / 10);
        }
    }

    // A signal with less gain, after its fade, does not arrive.
    double LeastGain() const
    {
        return m_leastGain;
    }

    // The fade that one signal in 1,000 exceeds.
    double FadeUp() const
    {
        return m_fadeUp;
    }

  private:
    static constexpr double RARE_DEVIATIONS = 3.09; // the normal distribution's 99.9% quantile

    // "ns3::FriisPropagationLossModel" is "Friis".
    static std::string NameOf(Ptr<Object> model)
    {
        std::string name = model->GetInstanceTypeId().GetName();
        const size_t start = std::string_view("ns3::").size();
        return name.substr(start, name.find("Propagation") - start);
    }

    static double Read(const PropagationLossModel& model, const char* attribute)
    {
        DoubleValue value;
        model.GetAttribute(attribute, value);
        return value.Get();
    }

    // The gamma distribution's 99.9% quantile, by Wilson and Hilferty.
    static double RareFadeUp(double m)
    {
        return std::pow(1 - 1 / (9 * m) + RARE_DEVIATIONS / (3 * std::sqrt(m)), 3);
    }

    static double Gain(const std::vector<PropagationLossModel*>& models,
                       const Ptr<MobilityModel>& a,
                       const Ptr<MobilityModel>& b)
    {
        double gainDb = 0;
        for (PropagationLossModel* model : models)
        {
            gainDb = (model->*hidden::OwnRxPower())(gainDb, a, b);
        }
        return std::exp(gainDb * (M_LN10 / 10));
    }

    std::vector<PropagationLossModel*> m_steady;
    std::vector<PropagationLossModel*> m_fading;
    const LastingFades* m_lasting = nullptr;
    std::array<double, 3> m_m = {};
    std::array<double, 2> m_bordersM = {};
    double m_fadeUp = 1;
    double m_maxLossDb = INFINITY;
    double m_leastGain = 0;
};
} // namespace aospr

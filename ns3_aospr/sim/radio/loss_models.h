// Splits a channel's chain of loss models into the steady part, whose gains can be cached, and
// the fading, which is drawn for each signal.
#pragma once

#include "wpan.h"

#include "ns3/double.h"
#include "ns3/propagation-delay-model.h"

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
            if (name == "Nakagami")
            {
                m_fading.push_back(PeekPointer(model));
                m_fadeUp *= RareFadeUp(*model);
            }
            else if (name == "LogDistance" || name == "ThreeLogDistance" || name == "Friis" ||
                     name == "TwoRayGround" || name == "Range" || name == "Matrix")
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

    // The fade that one signal in 1,000 exceeds.
    double FadeUp() const
    {
        return m_fadeUp;
    }

  private:
    // "ns3::FriisPropagationLossModel" is "Friis".
    static std::string NameOf(Ptr<Object> model)
    {
        std::string name = model->GetInstanceTypeId().GetName();
        return name.substr(5, name.find("Propagation") - 5);
    }

    // The gamma distribution's 99.9% quantile, by Wilson and Hilferty.
    static double RareFadeUp(const PropagationLossModel& nakagami)
    {
        double m = INFINITY;
        for (const char* attribute : {"m0", "m1", "m2"})
        {
            DoubleValue value;
            nakagami.GetAttribute(attribute, value);
            m = std::min(m, value.Get());
        }
        return std::pow(1 - 1 / (9 * m) + 3.09 / (3 * std::sqrt(m)), 3);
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
    double m_fadeUp = 1;
};
} // namespace aospr

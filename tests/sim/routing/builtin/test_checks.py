"""What a built-in cannot do is said before the run, and an attribute acts or is refused."""

import re
import tomllib

import pytest
from support import ROOT, delivered, line, run

from ns3_aospr import InputError, check


def with_router(name, scenario=None, **keys):
    return (scenario or line()) | {"router": {"name": name, **keys}}


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (with_router("dsr", {"topology": {"rows": 16, "columns": 16}}), "at most 255 nodes"),
        (
            with_router("olsr", line(payload_bytes=95, mac={"queue_frames": 1})),
            "mac.queue_frames: is 1, but olsr queues 2 fragments",
        ),
        (
            with_router("aodv", line(3, 104), neighbour_quality=0.99),
            "router.neighbour_quality: flows.0 has no route",
        ),
        (line(2, 50_000, radio={"path_loss_exponent": 1}), "over more than 47 km"),
    ],
)
def test_a_limit_is_named_before_the_run(scenario, message):
    with pytest.raises(InputError, match=message):
        check(scenario)


def test_the_longest_link_still_gets_its_acks():
    result = run(line(2, 47_000, rounds=5, radio={"path_loss_exponent": 1}))
    assert result.summary["data_frames"] == 5 and delivered(result) == 1


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (with_router("aodv-stock", line(40, 80)), "searches 35 hops far, and a flow needs 39"),
        (with_router("ripng", line(20, 80), warmup_s=10), "ripng needs about 96 s"),
    ],
)
def test_a_set_up_that_would_be_unfair_draws_a_warning(scenario, message):
    with pytest.warns(UserWarning, match=message):
        check(scenario)


@pytest.mark.parametrize(
    ("router", "attribute", "advice"),
    [
        ("aodv", "ns3::lrwpan::LrWpanNetDevice::UseAcks", "mac.max_retries"),
        ("aodv", "ns3::SpectrumChannel::MaxLossDb", "router.neighbour_quality"),
        ("olsr", "ns3::ArpCache::AliveTimeout", "router.neighbour_quality"),
        ("olsr", "ns3::aodv::RoutingProtocol::TtlStart", "takes only the attributes of ns3::olsr"),
        ("flooding", "UseMeshUnder", "ripng"),
        ("flooding", "ns3::SixLowPanNetDevice::UseMeshUnder", "ripng"),
    ],
)
def test_an_attribute_that_would_do_nothing_is_refused_with_advice(router, attribute, advice):
    with pytest.raises(InputError, match=f"router.attributes.{router}.{attribute}: .*{advice}"):
        check(with_router(router, attributes={router: {attribute: False}}))


def test_each_attribute_of_the_manuals_example_takes_effect():
    manual = (ROOT / "docs/reference/routers.md").read_text("utf-8")
    example = re.search(r"```toml\n(\[router.attributes.olsr\].*?)```", manual, re.S)[1]
    attributes = tomllib.loads(example)["router"]["attributes"]["olsr"]

    def outcome(own):
        scenario = with_router("olsr", line(6, 80, rounds=40), attributes={"olsr": own})
        summary = run(scenario).summary
        return summary["delivered"], summary["control_frames"]

    plain = outcome({})
    assert len(attributes) > 1
    assert all(outcome({name: value}) != plain for name, value in attributes.items())


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        (5, "give a random variable"),
        ("ns3::UniformRandomVariable[Min=0|Max=10", "give a random variable"),
        ("ns3::Node", "give a random variable"),
        ("ns3::EvenRandomVariable", "ns-3 has no ns3::EvenRandomVariable"),
        ("ns3::UniformRandomVariable[Mn=1]", "did you mean 'Min'"),
        ("ns3::UniformRandomVariable[Min=0,Max=10]", "for its Min, give a number"),
        ("ns3::UniformRandomVariable[Max]", "for its Max, give a number"),
        ("ns3::UniformRandomVariable[Max=1e999]", "for its Max, give a number"),
        ("ns3::EmpiricalRandomVariable", "cannot be given its values in text"),
    ],
)
def test_a_malformed_random_variable_draws_a_message(value, advice):
    attributes = {"flooding": {"MeshUnderJitter": value}}
    with pytest.raises(InputError, match=f"flooding.MeshUnderJitter: .*{advice}"):
        run(with_router("flooding", line(rounds=1), attributes=attributes))


def test_a_jitter_beyond_the_clock_only_loses_the_packets():
    attributes = {"flooding": {"MeshUnderJitter": "ns3::ConstantRandomVariable[Constant=1e30]"}}
    assert (
        delivered(run(with_router("flooding", line(3, 80, rounds=2), attributes=attributes))) == 0
    )

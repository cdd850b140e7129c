from ns3_aospr.report.lettering import in_lines


def test_a_routers_name_is_cut_between_its_parts():
    lines = in_lines("own_learner.py:EpsilonGreedy+resend=0", 16, len, most_lines=9)
    assert lines == ["own_learner.py:", "EpsilonGreedy", "+resend=0"]

"""Small files in the formats of other tools."""

import json
from pathlib import Path

PLACES = {1: (0, 0), 2: (30, 40), 3: (30, 65), 4: (30, 110)}
GAINS = (
    "gain\t0\t1\t-80.5\ngain\t1\t0\t-82.25\ngain\t1\t2\t-90.0\ngain\t2\t1\t-91.0\n"
    "gain\t0\t2\t-112.0\ngain\t2\t0\t-111.0\n"
    "noise\t0\t-105.0\t4.0\nnoise\t1\t-104.5\t4.0\nnoise\t2\t-103.0\t4.0\n"
)
GML = """Creator "an editor"
graph [
  node [ id 0 label "Tür" graphics [ x 1.5 y 2.0 ] ]
  node [ id 1 label "hall" graphics [ x 3.0 y 2.0 ] ]
  node [ id 2 label "roof" graphics [ x 5.0 y 4.0 ] ]
  edge [ source 0 target 1 pdr 9e-1 ]
  edge [ source 1 target 2 pdr 0.75 ]
]
"""
NODE_LINK = {
    "nodes": [{"id": "Tür"}, {"id": "hall"}, {"id": "roof"}],
    "links": [
        {"source": "Tür", "target": "hall", "pdr": 0.9},
        {"source": "hall", "target": "roof", "pdr": 0.75},
    ],
}


def saved(name, content):
    path = Path(name)
    text = (
        content if isinstance(content, str) else json.dumps(content, indent=1, ensure_ascii=False)
    )
    path.write_text(text, encoding="utf-8")
    return path


def cooja(new=False, medium="UDGM", places=PLACES, more="", **settings):
    def mote(name, x, y):
        place = f'<pos x="{x}" y="{y}" />' if new else f"<x>{x}</x><y>{y}</y><z>0.0</z>"
        return (
            f"<mote><interface_config>\n org.contikios.cooja.interfaces.Position\n {place}"
            "</interface_config>\n<interface_config>org.contikios.cooja.mspmote.interfaces.MspMoteID"
            f"<id>{name}</id></interface_config></mote>\n"
        )

    motes = "".join(mote(name, *place) for name, place in places.items())
    settings = {"transmitting_range": 50.0, "interference_range": 100.0} | settings
    tags = "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in settings.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<simconf><simulation>\n'
        f"<radiomedium>\n org.contikios.cooja.radiomediums.{medium}\n{tags}</radiomedium>\n"
        "<motetype>org.contikios.cooja.mspmote.SkyMoteType<commands>touch ran</commands>\n"
        f"{motes * new}</motetype>\n{motes * (not new)}</simulation>\n"
        "<plugin>org.contikios.cooja.plugins.TimeLine<plugin_config><mote>0</mote></plugin_config>"
        f"</plugin>{more}</simconf>\n"
    )


def iotlab_node(number, site="lille", **fields):
    return {
        "archi": "m3:at86rf231",
        "network_address": f"m3-{number}.{site}.iot-lab.info",
        "state": "Alive",
        "x": f"{1.5 * number}",
        "y": "0.1",
        "z": "0.6",
    } | fields

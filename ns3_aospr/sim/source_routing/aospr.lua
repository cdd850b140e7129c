-- Wireshark dissector for ns3-aospr's frames:  wireshark -X lua_script:aospr.lua node-0.pcap
-- Addresses are 802.15.4 short addresses; network.json gives each node's.

local aospr = Proto("aospr", "AOSPR source routing")
local KINDS = { [0] = "Data", "Probe", "Report", "Share" }
local REPORT, FAILED, TICK_MS = 2, 0xffff, 0.064
local SHIM = { [0x38] = "ip", [0x39] = "arp" } -- the built-in IPv4 routers' one-byte header

local fields = {
    kind = ProtoField.uint8("aospr.kind", "Kind", base.DEC, KINDS, 0x03),
    wants_report = ProtoField.bool("aospr.wants_report", "Report requested", 8, nil, 0x04),
    sequence = ProtoField.uint16("aospr.sequence", "Sequence number"),
    hops = ProtoField.uint8("aospr.hops", "Hops in the route"),
    position = ProtoField.uint8("aospr.position", "Position"),
    route = ProtoField.string("aospr.route", "Route"),
    address = ProtoField.uint16("aospr.address", "Address", base.HEX),
    delay = ProtoField.double("aospr.delay_ms", "Hop delay (ms)"),
    failed = ProtoField.none("aospr.hop_failed", "Hop failed"),
    payload = ProtoField.bytes("aospr.payload", "Payload"),
}
aospr.fields = fields

local function dissect(bytes, info, tree)
    if bytes:len() < 7 then return false end
    local first = bytes(0, 1):uint()
    if SHIM[first] then
        Dissector.get(SHIM[first]):call(bytes(1):tvb(), info, tree)
        return true
    end
    local hops = bytes(3, 1):uint()
    local header_bytes = 7 + 2 * hops
    if first < 0x30 or first > 0x37 or bytes:len() < header_bytes then return false end

    local kind, addresses = first % 4, {}
    for hop = 0, hops do
        addresses[hop + 1] = string.format("0x%04x", bytes(5 + 2 * hop, 2):uint())
    end
    local route = table.concat(addresses, ">")
    local ours = tree:add(aospr, bytes())
    ours:add(fields.kind, bytes(0, 1))
    ours:add(fields.wants_report, bytes(0, 1))
    ours:add(fields.sequence, bytes(1, 2))
    ours:add(fields.hops, bytes(3, 1))
    ours:add(fields.position, bytes(4, 1))
    local listed = ours:add(fields.route, bytes(5, 2 * hops + 2), route)
    for hop = 0, hops do listed:add(fields.address, bytes(5 + 2 * hop, 2)) end

    if kind == REPORT then
        for at = header_bytes, bytes:len() - 2, 2 do
            local ticks = bytes(at, 2)
            if ticks:uint() == FAILED then
                ours:add(fields.failed, ticks)
            else
                ours:add(fields.delay, ticks, ticks:uint() * TICK_MS)
            end
        end
    elseif bytes:len() > header_bytes then
        ours:add(fields.payload, bytes(header_bytes))
    end
    info.cols.protocol = "AOSPR"
    info.cols.info = string.format("%s %d, route %s", KINDS[kind], bytes(1, 2):uint(), route)
    return true
end

aospr:register_heuristic("wpan", dissect)

-- Wireshark dissector for ns3-aospr's frames:  wireshark -X lua_script:aospr.lua node-0.pcap
-- Addresses are 802.15.4 short addresses; network.json gives each node's.

local aospr = Proto("aospr", "AOSPR source routing")
local KINDS = { [0] = "Data", "Probe", "Report", "Share" }
local REPORT, FAILED, TICK_MS = 2, 0xffff, 0.064
local SHIM = { [0x38] = "ip", [0x39] = "arp" } -- the built-in IPv4 routers' one-byte header
local LOWPAN, FLOOD, BROADCAST = 0xa0ed, 0x3f, 0xffff -- an EtherType, a first byte, an address
local PROTOCOL_CONTROL, PROTOCOL_DATA = 0x3e, 0x3d -- the first bytes of a protocol in Python
local FORMS, ASKING, RECEIPT = { [0] = "Plain", "Asks for a report", "Receipt", "Beacon" }, 1, 2
local WIDTHS, NARROW = { [0] = "narrow", "medium", "wide", "flood" }, 0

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
    receipt = ProtoField.bool("aospr.receipt", "Receipt", 8, nil, 0x08),
    arrived = ProtoField.bool("aospr.arrived", "The packet arrived", 8, nil, 0x04),
    attempt = ProtoField.uint8("aospr.attempt", "Attempt", base.DEC, nil, 0xc0),
    detour = ProtoField.uint8("aospr.detour", "Detour hops left", base.DEC, nil, 0x38),
    place = ProtoField.uint8("aospr.place", "Index of the holder"),
    source = ProtoField.uint16("aospr.source", "Source", base.HEX),
    forwarders = ProtoField.string("aospr.forwarders", "Forwarders"),
    header = ProtoField.bytes("aospr.header", "The protocol's header"),
    destination = ProtoField.uint16("aospr.destination", "Destination", base.HEX),
    packet = ProtoField.uint32("aospr.packet", "The source's packet number"),
    form = ProtoField.uint8("aospr.form", "Form", base.DEC, FORMS, 0x0c),
    height = ProtoField.uint16("aospr.height", "The sender's height, in 16ths of a hop"),
    width = ProtoField.uint8("aospr.width", "Width", base.DEC, WIDTHS),
    next = ProtoField.uint16("aospr.next", "Goes first", base.HEX),
    retry = ProtoField.uint8("aospr.retry", "The stuck holder's retry"),
    stuck_at = ProtoField.uint16("aospr.stuck_at", "The stuck holder's height"),
    sources_width = ProtoField.uint8("aospr.sources_width", "The source's width", base.DEC, WIDTHS),
    waypoint = ProtoField.uint16("aospr.waypoint", "Waypoint", base.HEX),
    covered = ProtoField.uint8("aospr.covered", "Earlier packets to report on"),
    depth = ProtoField.uint8("aospr.depth", "Holders so far"),
    holder = ProtoField.uint16("aospr.holder", "Holder", base.HEX),
    stuck = ProtoField.none("aospr.stuck", "It was stuck"),
}
aospr.fields = fields

-- Shows the payload, which starts at this byte, and the IPv6 in it if it is from net_devices().
-- `source` and `destination` are the short addresses of the packet's ends, not of this hop.
-- Call it last, since the protocols inside write their own columns.
local function dissect_payload(bytes, at, info, tree, ours, source, destination)
    if bytes:len() <= at then return end
    ours:add(fields.payload, bytes(at))
    if bytes:len() <= at + 2 or bytes(at, 2):uint() ~= LOWPAN then return end
    -- 6LoWPAN elides the addresses that the link gives it. RFC 4944's mesh header names the ends.
    local mesh_header = ByteArray.new(string.format("b1%04x%04x", source, destination))
    local frame = (mesh_header .. bytes(at + 2):bytes()):tvb("6LoWPAN, under a mesh header")
    Dissector.get("6lowpan"):call(frame, info, tree)
end

-- Each call of the result takes that many bits. It gives their value, the bytes that hold them, and
-- the number of bytes that have been begun.
local function bit_reader(bytes, at)
    return function(bits)
        local range = bytes(math.floor(at / 8), math.ceil((at % 8 + bits) / 8))
        local value = range:bitfield(at % 8, bits)
        at = at + bits
        return value, range, math.ceil(at / 8)
    end
end

local function dissect_flood(bytes, info, tree)
    local ours, source = tree:add(aospr, bytes(), "AOSPR multicast"), bytes(3, 2):uint()
    ours:add(fields.sequence, bytes(1, 2))
    ours:add(fields.source, bytes(3, 2))
    info.cols.protocol = "AOSPR"
    info.cols.info = string.format("Multicast %d of 0x%04x", bytes(1, 2):uint(), source)
    dissect_payload(bytes, 5, info, tree, ours, source, BROADCAST)
    return true
end

-- The list is shown in the order of travel. In each hop, the backups follow the hop's own node.
local function dissect_anypath(bytes, info, tree)
    local first, take = bytes(0, 1):uint(), bit_reader(bytes, 29)
    local kind, receipt, width = first % 4, first >= 0x28, take(4)
    local place, place_range = take(7)
    local listed = (receipt or kind == REPORT) and 0 or place
    local header_bytes = 5 + math.ceil((width + listed * (width + 1)) / 8)
    if width == 0 or bytes:len() < header_bytes then return false end

    local ours = tree:add(aospr, bytes(), "AOSPR anypath forwarding")
    ours:add(fields.receipt, bytes(0, 1))
    if not receipt then ours:add(fields.kind, bytes(0, 1)) end
    ours:add(kind == REPORT and fields.arrived or fields.wants_report, bytes(0, 1))
    ours:add(fields.sequence, bytes(1, 2))
    ours:add(fields.attempt, bytes(3, 1))
    ours:add(fields.detour, bytes(3, 1))
    ours:add(fields.place, place_range, place)
    local source, source_range = take(width)
    ours:add(fields.source, source_range, source)
    local hops, hop, destination = {}, {}, nil
    for entry = 1, listed do
        local address = take(width)
        destination = destination or address
        hop[#hop + 1] = string.format("0x%04x", address)
        if take(1) == 1 or entry == listed then
            table.insert(hops, 1, table.concat(hop, "|"))
            hop = {}
        end
    end
    local forwarders = table.concat(hops, ">")
    if listed > 0 then ours:add(fields.forwarders, bytes(5, header_bytes - 5), forwarders) end

    if kind == REPORT then
        for entry = bytes:len() - 2, header_bytes, -2 do
            local holder, code = ours:add(fields.place, bytes(entry, 1)), bytes(entry + 1, 1)
            if code:uint() == 255 then
                holder:add(fields.failed, code)
            elseif code:uint() < 254 then
                holder:add(fields.delay, code, 2 ^ (code:uint() / 16) - 1)
            end
        end
    end
    info.cols.protocol = "AOSPR"
    info.cols.info = string.format("%s %d of 0x%04x, at index %d %s",
        receipt and "Receipt" or KINDS[kind], bytes(1, 2):uint(), source, place, forwarders)
    if kind ~= REPORT then
        dissect_payload(bytes, header_bytes, info, tree, ours, source, destination or BROADCAST)
    end
    return true
end

local function dissect_corridor(bytes, info, tree)
    local first, take = bytes(0, 1):uint(), bit_reader(bytes, 24)
    local kind, form, address_bits = first % 4, math.floor(first / 4) % 4, take(4) + 1
    local ours = tree:add(aospr, bytes(), "AOSPR corridor forwarding")
    local function show(field, bits)
        local value, range = take(bits)
        return value, ours:add(field, range, value)
    end
    ours:add(fields.form, bytes(0, 1))
    if form < RECEIPT then ours:add(fields.kind, bytes(0, 1)) end
    ours:add(fields.sequence, bytes(1, 2))
    local height = show(fields.height, 11)
    local source = show(fields.source, address_bits)
    info.cols.protocol = "AOSPR"
    info.cols.info = string.format("%s %d of 0x%04x, at height %d",
        form < RECEIPT and KINDS[kind] or FORMS[form], bytes(1, 2):uint(), source, height)
    if form >= RECEIPT then return true end

    if show(fields.width, 2) == NARROW then show(fields.next, address_bits) end
    if take(1) == 1 then
        show(fields.retry, 3)
        show(fields.stuck_at, 11)
        show(fields.sources_width, 2)
    end
    local destination
    local more, _, header_bytes = take(1)
    while more == 1 do
        destination = show(fields.waypoint, address_bits)
        more, _, header_bytes = take(1)
    end
    if form == ASKING then
        show(fields.covered, 5)
    elseif kind == REPORT then
        take = bit_reader(bytes, 8 * header_bytes) -- its payload starts with the holders
    end
    if form == ASKING or kind == REPORT then
        show(fields.depth, 6)
        local listed, stuck, range
        listed, _, header_bytes = take(6)
        for _ = 1, listed do
            local _, holder = show(fields.holder, address_bits)
            stuck, range, header_bytes = take(1)
            if stuck == 1 then holder:add(fields.stuck, range) end
        end
    end
    if kind ~= REPORT then
        dissect_payload(bytes, header_bytes, info, tree, ours, source, destination)
    end
    return true
end

-- Only a protocol's author knows what its header means, so that is shown as bytes.
local function dissect_protocol(bytes, info, tree)
    local is_data = bytes(0, 1):uint() == PROTOCOL_DATA
    if is_data and (bytes:len() < 2 or bytes:len() < 10 + bytes(1, 1):uint()) then return false end
    local ours = tree:add(aospr, bytes(), "Hop-by-hop protocol")
    info.cols.protocol = "AOSPR"
    if not is_data then
        if bytes:len() > 1 then ours:add(fields.header, bytes(1)) end
        info.cols.info = "Control"
        return true
    end
    local at = 2 + bytes(1, 1):uint()
    if at > 2 then ours:add(fields.header, bytes(2, at - 2)) end
    local source, destination, packet = bytes(at, 2), bytes(at + 2, 2), bytes(at + 4, 4)
    ours:add(fields.source, source)
    ours:add(fields.destination, destination)
    ours:add(fields.packet, packet)
    if bytes:len() > at + 8 then ours:add(fields.payload, bytes(at + 8)) end
    info.cols.info = string.format("Data %d, from 0x%04x to 0x%04x",
        packet:uint(), source:uint(), destination:uint())
    return true
end

local function dissect(bytes, info, tree)
    if bytes:len() == 0 then return false end
    local first = bytes(0, 1):uint()
    if first == PROTOCOL_CONTROL or first == PROTOCOL_DATA then
        return dissect_protocol(bytes, info, tree)
    end
    if first >= 0x10 and first <= 0x1f and bytes:len() >= 5 then
        return dissect_corridor(bytes, info, tree)
    end
    if bytes:len() < 6 then return false end
    if first >= 0x20 and first <= 0x2f then return dissect_anypath(bytes, info, tree) end
    if first == FLOOD then return dissect_flood(bytes, info, tree) end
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
    end
    info.cols.protocol = "AOSPR"
    info.cols.info = string.format("%s %d, route %s", KINDS[kind], bytes(1, 2):uint(), route)
    if kind ~= REPORT then
        local source, destination = bytes(5, 2):uint(), bytes(5 + 2 * hops, 2):uint()
        dissect_payload(bytes, header_bytes, info, tree, ours, source, destination)
    end
    return true
end

aospr:register_heuristic("wpan", dissect)

package diameter_test

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
)

// The tests build and read messages with these few lines, which share nothing with the package.

const (
	slg = 16777255

	cmdCapabilities, cmdWatchdog, cmdDisconnect, cmdLocate = 257, 280, 282, 8388620

	flagR, flagP, flagE, flagT = 0x80, 0x40, 0x20, 0x10

	userName, hostIP, authApp, acctApp, vendorApp, sessionID, originHost = 1, 257, 258, 259, 260, 263, 264
	supportedVendor, vendorID, resultCode, productName, disconnectCause  = 265, 266, 268, 269, 273
	originState, failedAVP, routeRecord, destRealm, proxyInfo, destHost  = 278, 279, 282, 283, 284, 293
	originRealm, inbandSecurity, proxyHost, proxyState                   = 296, 299, 280, 33
)

func be32(v uint32) []byte { return binary.BigEndian.AppendUint32(nil, v) }

func attr(code uint32, parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	return slices.Concat(be32(code), be32(0x40<<24|uint32(8+len(data))), data, make([]byte, -len(data)&3))
}

func str(code uint32, s string) []byte { return attr(code, []byte(s)) }
func num(code, v uint32) []byte        { return attr(code, be32(v)) }
func proxy(host string) []byte         { return attr(proxyInfo, str(proxyHost, host), str(proxyState, "s")) }
func origin(host string) []byte        { return slices.Concat(str(originHost, host), str(originRealm, "lab")) }

type message []byte

func msg(flags byte, command, application, hop, end uint32, avps ...[]byte) message {
	body := slices.Concat(avps...)
	return slices.Concat(be32(1<<24|uint32(20+len(body))), be32(uint32(flags)<<24|command), be32(application), be32(hop), be32(end), body)
}

func (m message) flags() byte     { return m[4] }
func (m message) command() uint32 { return binary.BigEndian.Uint32(m[4:]) & 0xffffff }
func (m message) hop() uint32     { return binary.BigEndian.Uint32(m[12:]) }
func (m message) end() uint32     { return binary.BigEndian.Uint32(m[16:]) }

// all returns the values of the top-level AVPs with this code.
func (m message) all(code uint32) (values [][]byte) {
	for b := m[20:]; len(b) > 0; {
		size := int(binary.BigEndian.Uint32(b[4:]) & 0xffffff)
		if binary.BigEndian.Uint32(b) == code {
			values = append(values, b[8:size])
		}
		b = b[(size+3)&^3:]
	}
	return values
}

func (m message) value(code uint32) []byte { return slices.Concat(m.all(code)...) }

func (m message) reply(host string, result uint32, avps ...[]byte) message {
	return msg(m.flags()&flagP, m.command(), binary.BigEndian.Uint32(m[8:]), m.hop(), m.end(),
		num(resultCode, result), origin(host), slices.Concat(avps...))
}

func (m message) want(t testing.TB, code uint32, value []byte) {
	t.Helper()
	if got := m.value(code); !bytes.Equal(got, value) {
		t.Fatalf("AVP %d = %x (%[2]q), want %x (%[3]q)", code, got, value)
	}
}

func (m message) wantResult(t testing.TB, result uint32) {
	t.Helper()
	if got := binary.BigEndian.Uint32(m.value(resultCode)); got != result {
		t.Fatalf("result %d (%s), want %d", got, m.value(281), result)
	}
	if got, want := m.flags()&^flagP == flagE, result/1000 == 3; got != want || m.flags()&(flagR|flagT) != 0 {
		t.Fatalf("flags %#x with result %d", m.flags(), result)
	}
}

var (
	product = slices.Concat(attr(hostIP, []byte{0, 1, 192, 0, 2, 1}), num(vendorID, 0), str(productName, "test"))
	slgApp  = attr(vendorApp, num(vendorID, 10415), num(authApp, slg))
)

func cer(host string, avps ...[]byte) message {
	return msg(flagR, cmdCapabilities, 0, 1, 2, origin(host), product, slices.Concat(avps...))
}

func dwr(host string) message { return msg(flagR, cmdWatchdog, 0, 0, 0, origin(host)) }

func plr(flags byte, hop, end uint32, from string, avps ...[]byte) message {
	return msg(flagR|flagP|flags, cmdLocate, slg, hop, end, str(sessionID, "s;1"), origin(from), slices.Concat(avps...))
}

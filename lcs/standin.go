package lcs

import (
	"crypto/sha256"
	"net/netip"
	"strings"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// A deferred request is known by one octet of reference and its home GMLC's address.
// The UE must be given both (TS 24.080 4.4.2), and repeats them in each event report,
// to an MME that has kept nothing. So a request with no address or a longer reference
// gets a stand-in address: a unique local IPv6 address (RFC 4193) that holds the rest.
// It keeps requests apart, and passes through the UE and the store like any other.
//
// UEs and stores outlive a release, so the layout never changes.
type standIn [16]byte

const (
	standInPrefix = "\xfdLCS"
	// standInForm holds the number of reference octets before the last, and hasIPv4Home.
	standInForm = 4
	// standInReference starts up to three such octets.
	standInReference = 5
	// standInRequester starts the digest of the name of the GMLC that asked.
	standInRequester = 8
	// standInHome starts the home GMLC's IPv4 address, or the digest of its IPv6 address.
	standInHome = 12

	leadingOctetsMask = 0x03
	hasIPv4Home       = 0x80
)

func digest(b []byte) [4]byte {
	sum := sha256.Sum256(b)
	return [4]byte(sum[:])
}

func (g *GMLC) digest() [4]byte { return digest([]byte(strings.ToLower(g.Host))) }

func lacksHomeGMLC(request *location.Request) bool {
	return request.Procedure() == location.DeferredActivation && !request.Deferred.HomeGMLC.IsValid()
}

// giveStandIn gives the GMLC's request a stand-in address, if it needs one.
func (g *GMLC) giveStandIn(plr *slg.ProvideLocationRequest) {
	long, home := plr.LongReference, &plr.Request.Deferred.HomeGMLC
	if len(long) == 0 && !lacksHomeGMLC(&plr.Request) {
		return
	}
	var s standIn
	copy(s[:], standInPrefix)
	if len(long) > 0 {
		s[standInForm] = byte(copy(s[standInReference:standInRequester], long[:len(long)-1]))
	}
	*(*[4]byte)(s[standInRequester:]) = g.digest()
	if home.Is4() {
		s[standInForm] |= hasIPv4Home
		*(*[4]byte)(s[standInHome:]) = home.As4()
	} else if home.Is6() {
		*(*[4]byte)(s[standInHome:]) = digest(home.AsSlice())
	}
	*home = netip.AddrFrom16(s)
}

func standInOf(report *location.Report) (standIn, bool) {
	s := standIn(report.HomeGMLC.As16())
	return s, string(s[:standInForm]) == standInPrefix
}

// withoutStandIn returns a report with the reference and the address of its request.
// An IPv6 address is left out, as the stand-in had no room for it.
func withoutStandIn(lrr *slg.LocationReportRequest) *slg.LocationReportRequest {
	s, ok := standInOf(&lrr.Report)
	if !ok {
		return lrr
	}
	restored := *lrr
	restored.Report.HomeGMLC = netip.Addr{}
	if s[standInForm]&hasIPv4Home != 0 {
		restored.Report.HomeGMLC = netip.AddrFrom4([4]byte(s[standInHome:]))
	}
	if n, last := s[standInForm]&leadingOctetsMask, lrr.Report.Reference; n > 0 && last.Set {
		restored.LongReference = append(s[standInReference:][:n:n], last.Value)
	}
	return &restored
}

// requester names the GMLC whose request an event report's stand-in stands for, if any.
// No other GMLC could pass the report on to it.
func (m *Module) requester(report *location.Report) string {
	if s, ok := standInOf(report); ok {
		gmlcs := m.peers.Load().gmlcs
		for i := range gmlcs {
			if gmlcs[i].digest() == [4]byte(s[standInRequester:]) {
				return gmlcs[i].Host
			}
		}
	}
	return ""
}

// requesterGone holds for a stand-in whose GMLC is not configured, unless it has the home
// GMLC's address, by which another can pass a report on.
func (m *Module) requesterGone(home netip.Addr) bool {
	report := location.Report{HomeGMLC: home}
	s, ok := standInOf(&report)
	return ok && s[standInForm]&hasIPv4Home == 0 && m.requester(&report) == ""
}

package diameter

import (
	"net/netip"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

const (
	applicationBase  = 0
	applicationSLg   = 16777255
	applicationRelay = 0xffffffff
	vendor3GPP       = 10415
	productName      = "mmelcs"

	// Values of Disconnect-Cause (RFC 6733 5.4.3), Inband-Security-Id (6.10) and Auth-Session-State (8.11).
	causeRebooting    = 0
	noInbandSecurity  = 0
	noStateMaintained = 1

	// Offsets in the header.
	hopByHopAt = 12
	endToEndAt = 16
)

// fault is the reason for an error answer.
type fault struct {
	result uint32
	reason Refusal
	detail string // for Error-Message and the log; never holds text from the peer
	failed []byte // the content of Failed-AVP, if it is due
}

// avps is a run of encoded AVPs of the base protocol, so none has a vendor.
type avps []byte

func (a avps) octets(code uint32, value []byte) avps {
	return avp.Append(a, code, 0, avp.FlagMandatory, value)
}

func (a avps) number(code, value uint32) avps { return a.octets(code, avp.Unsigned32(value)) }

// remark adds text for people to read, which never has the M bit (RFC 6733 4.5).
func (a avps) remark(code uint32, text string) avps { return avp.Append(a, code, 0, 0, text) }

func build(h avp.Header, parts ...avps) []byte {
	message := slices.Concat(make(avps, avp.HeaderLength), slices.Concat(parts...))
	h.Put(message)
	return message
}

func (n *Node) origin() avps {
	return avps{}.octets(avp.OriginHost, []byte(n.config.Host)).octets(avp.OriginRealm, []byte(n.config.Realm))
}

func (n *Node) originState() avps { return avps{}.number(avp.OriginStateID, n.ids.state) }

func (n *Node) baseRequest(command, hopByHop uint32, rest avps) []byte {
	h := avp.Header{Flags: avp.FlagRequest, Command: command, HopByHop: hopByHop, EndToEnd: n.NextEndToEnd()}
	return build(h, n.origin(), rest)
}

// answerTo builds the answer to a request, with its Session-Id and Proxy-Info (RFC 6733 6.2).
// A nil fault means success.
func (n *Node) answerTo(request avp.Header, body []byte, f *fault, extra ...avps) []byte {
	h := request
	h.Flags &= avp.FlagProxiable
	result := uint32(avp.Success)
	if f != nil {
		result = f.result
	}
	if avp.IsProtocolError(result) {
		h.Flags |= avp.FlagError
	}
	var a avps
	if session, ok := avp.Find(body, avp.SessionID, 0); ok {
		a = a.octets(avp.SessionID, session.Data)
	}
	a = a.number(avp.ResultCode, result)
	if request.Application == applicationSLg && !h.IsError() {
		// Without the E bit the command's own grammar applies, which requires this (TS 29.172 7.3).
		a = a.number(avp.AuthSessionState, noStateMaintained)
	}
	a = slices.Concat(a, n.origin(), slices.Concat(extra...))
	if f != nil {
		a = a.remark(avp.ErrorMessage, f.detail)
		if f.failed != nil {
			a = a.octets(avp.FailedAVP, f.failed)
		}
	}
	return build(h, appendProxyInfo(a, body))
}

// capabilities returns what follows the origin in a CER or CEA (TS 29.172 5.8).
func (n *Node) capabilities(addresses []netip.Addr) avps {
	if len(addresses) == 0 {
		// The AVP is required, yet a host's own transport may have no IP address.
		addresses = []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1})}
	}
	var a avps
	for _, address := range addresses {
		a = a.octets(avp.HostIPAddress, avp.Address(address))
	}
	a = a.number(avp.VendorID, 0) // the product has no enterprise number (RFC 6733 5.3.3)
	return a.remark(avp.ProductName, productName).
		number(avp.OriginStateID, n.ids.state).
		number(avp.SupportedVendorID, vendor3GPP).
		octets(avp.VendorSpecificApplicationID, avps{}.number(avp.VendorID, vendor3GPP).number(avp.AuthApplicationID, applicationSLg))
}

// readdress copies an answer for a duplicate of its request, which came by its own path.
func readdress(answer []byte, hopByHop uint32, proxyInfo []byte) []byte {
	h, _ := avp.ParseHeader(answer) // the answer is our own
	h.HopByHop = hopByHop
	var kept avps
	for w := avp.Walk(answer[avp.HeaderLength:]); w.Next(); {
		if !w.AVP.Is(avp.ProxyInfo, 0) {
			kept = avp.AppendPadded(kept, w.AVP.Raw)
		}
	}
	return build(h, kept, proxyInfo)
}

func appendProxyInfo(dst, body []byte) []byte {
	for w := avp.Walk(body); w.Next(); {
		if w.AVP.Is(avp.ProxyInfo, 0) {
			dst = avp.AppendPadded(dst, w.AVP.Raw)
		}
	}
	return dst
}

// resultOf returns the Result-Code, or 0 if there is none.
func resultOf(body []byte) uint32 {
	a, _ := avp.Find(body, avp.ResultCode, 0)
	result, _ := a.Uint32()
	return result
}

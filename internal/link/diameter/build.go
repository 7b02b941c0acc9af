package diameter

import (
	"encoding/binary"
	"net/netip"

	"github.com/fiorix/go-diameter/v4/diam"
	code "github.com/fiorix/go-diameter/v4/diam/avp"
	"github.com/fiorix/go-diameter/v4/diam/datatype"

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

func mandatory(avpCode uint32, value datatype.Type) *diam.AVP {
	return diam.NewAVP(avpCode, code.Mbit, 0, value)
}

// build needs no dictionary, since every AVP is given by its code and type.
func build(h avp.Header, avps []*diam.AVP) []byte {
	m := diam.NewMessage(h.Command, h.Flags, h.Application, 1, 1, nil)
	// NewMessage would put a random id in place of 0, which a peer is free to use.
	m.Header.HopByHopID, m.Header.EndToEndID = h.HopByHop, h.EndToEnd
	for _, a := range avps {
		m.AddAVP(a)
	}
	message, _ := m.Serialize() // fails only for an AVP without a value
	return message
}

func (n *Node) origin() []*diam.AVP {
	return []*diam.AVP{
		mandatory(code.OriginHost, datatype.DiameterIdentity(n.config.Host)),
		mandatory(code.OriginRealm, datatype.DiameterIdentity(n.config.Realm)),
	}
}

func (n *Node) originState() *diam.AVP {
	return mandatory(code.OriginStateID, datatype.Unsigned32(n.ids.state))
}

func (n *Node) baseRequest(command, hopByHop uint32, avps ...*diam.AVP) []byte {
	h := avp.Header{Flags: avp.FlagRequest, Command: command, HopByHop: hopByHop, EndToEnd: n.NextEndToEnd()}
	return build(h, append(n.origin(), avps...))
}

// answerTo builds the answer to a request, with its Session-Id and Proxy-Info (RFC 6733 6.2).
// A nil fault means success.
func (n *Node) answerTo(request avp.Header, body []byte, f *fault, extra ...*diam.AVP) []byte {
	h := request
	h.Flags &= avp.FlagProxiable
	result := uint32(avp.Success)
	if f != nil {
		result = f.result
	}
	if avp.IsProtocolError(result) {
		h.Flags |= avp.FlagError
	}
	var avps []*diam.AVP
	if session, ok := avp.Find(body, code.SessionID, 0); ok {
		avps = append(avps, mandatory(code.SessionID, datatype.OctetString(session.Data)))
	}
	avps = append(avps, mandatory(code.ResultCode, datatype.Unsigned32(result)))
	if request.Application == applicationSLg && !h.IsError() {
		// Without the E bit the command's own grammar applies, which requires this (TS 29.172 7.3).
		avps = append(avps, mandatory(code.AuthSessionState, datatype.Enumerated(noStateMaintained)))
	}
	avps = append(append(avps, n.origin()...), extra...)
	if f != nil {
		avps = append(avps, diam.NewAVP(code.ErrorMessage, 0, 0, datatype.UTF8String(f.detail)))
		if f.failed != nil {
			avps = append(avps, mandatory(code.FailedAVP, datatype.OctetString(f.failed)))
		}
	}
	return withLength(appendProxyInfo(build(h, avps), body))
}

// capabilities returns what follows the origin in a CER or CEA (TS 29.172 5.8).
func (n *Node) capabilities(addresses []netip.Addr) []*diam.AVP {
	if len(addresses) == 0 {
		// The AVP is required, yet a host's own transport may have no IP address.
		addresses = []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1})}
	}
	var avps []*diam.AVP
	for _, address := range addresses {
		avps = append(avps, mandatory(code.HostIPAddress, datatype.Address(address.Unmap().AsSlice())))
	}
	return append(avps,
		mandatory(code.VendorID, datatype.Unsigned32(0)), // the product has no enterprise number (RFC 6733 5.3.3)
		diam.NewAVP(code.ProductName, 0, 0, datatype.UTF8String(productName)),
		n.originState(),
		mandatory(code.SupportedVendorID, datatype.Unsigned32(vendor3GPP)),
		mandatory(code.VendorSpecificApplicationID, &diam.GroupedAVP{AVP: []*diam.AVP{
			mandatory(code.VendorID, datatype.Unsigned32(vendor3GPP)),
			mandatory(code.AuthApplicationID, datatype.Unsigned32(applicationSLg)),
		}}),
	)
}

// readdress copies an answer for a duplicate of its request, which came by its own path.
func readdress(answer []byte, hopByHop uint32, proxyInfo []byte) []byte {
	out := append(make([]byte, 0, len(answer)+len(proxyInfo)), answer[:avp.HeaderLength]...)
	binary.BigEndian.PutUint32(out[hopByHopAt:], hopByHop)
	for w := avp.Walk(answer[avp.HeaderLength:]); w.Next(); {
		if !w.AVP.Is(code.ProxyInfo, 0) {
			out = appendPadded(out, w.AVP.Raw)
		}
	}
	return withLength(append(out, proxyInfo...))
}

func appendProxyInfo(dst, body []byte) []byte {
	for w := avp.Walk(body); w.Next(); {
		if w.AVP.Is(code.ProxyInfo, 0) {
			dst = appendPadded(dst, w.AVP.Raw)
		}
	}
	return dst
}

func appendPadded(dst, raw []byte) []byte {
	var padding [3]byte
	return append(append(dst, raw...), padding[:avp.Padded(len(raw))-len(raw)]...)
}

func withLength(message []byte) []byte {
	size := len(message)
	message[1], message[2], message[3] = byte(size>>16), byte(size>>8), byte(size)
	return message
}

// resultOf returns the Result-Code, or 0 if there is none.
func resultOf(body []byte) uint32 {
	a, _ := avp.Find(body, code.ResultCode, 0)
	result, _ := a.Uint32()
	return result
}

package slg

import (
	"bytes"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
)

const lowestRoutingPriority = 15 // RFC 7944 9.1

// noStateMaintained is the Auth-Session-State of every SLg message (TS 29.172 5.5).
const noStateMaintained = 1

func newHeader(h avp.Header) Header {
	return Header{
		HopByHop:      h.HopByHop,
		EndToEnd:      h.EndToEnd,
		Retransmitted: h.Retransmitted(),
		NotProxiable:  !h.Proxiable(),
	}
}

// headerMember reads the current AVP if it belongs in Header, and reports whether it does.
func (r *reader) headerMember(h *Header) bool {
	switch r.id {
	case sessionID:
		h.SessionID = r.identifier()
	case drmp:
		// It is advice to relays, so a malformed one does not fail the message.
		if v, ok := r.walk.AVP.Uint32(); ok && v <= lowestRoutingPriority {
			h.Priority = location.Some(uint8(v))
		}
	case originHost:
		h.OriginHost = r.identifier()
	case originRealm:
		h.OriginRealm = r.identifier()
	case destinationHost:
		h.DestinationHost = r.identifier()
	case destinationRealm:
		h.DestinationRealm = r.identifier()
	case authSessionState:
		r.bounded(0, noStateMaintained)
	case proxyInfo:
		r.proxyInfo(h)
	default:
		return false
	}
	return true
}

// identifier returns the value octet for octet, since it is compared and echoed.
func (r *reader) identifier() string {
	if len(r.data()) == 0 {
		r.refuse(InvalidAVPValue, "empty")
	}
	return string(r.data())
}

// proxyInfo keeps a relay's state. Its members are the relay's business, but one with a bad length
// would make our own answer malformed.
func (r *reader) proxyInfo(h *Header) {
	members := r.enter()
	for members.walk.Next() {
		continue
	}
	if err := members.walk.Err(); err != nil {
		members.refuseLength(err)
		return
	}
	h.ProxyInfo = append(h.ProxyInfo, bytes.Clone(r.data()))
}

func (r *reader) requireHeader() {
	r.require(sessionID)
	r.expect(NoSessionState, authSessionState)
	r.require(originHost, originRealm)
	r.expect(NoDestination, destinationHost, destinationRealm)
}

func beginRequest(dst []byte, command uint32, h *Header) writer {
	flags := avp.FlagRequest
	if h.Retransmitted {
		flags |= avp.FlagRetransmitted
	}
	w := beginMessage(dst, command, flags, h)
	w.identifier(sessionID, h.SessionID)
	w.routingPriority(h)
	w.number(authSessionState, noStateMaintained)
	w.identifier(originHost, h.OriginHost)
	w.identifier(originRealm, h.OriginRealm)
	w.identifier(destinationHost, h.DestinationHost)
	w.identifier(destinationRealm, h.DestinationRealm)
	return w
}

func (w *writer) routingPriority(h *Header) {
	if h.Priority.Set {
		w.bounded(drmp, uint32(h.Priority.Value), 0, lowestRoutingPriority)
	}
}

func (w *writer) identifier(id attribute, s string) {
	if s == "" {
		w.fail(id, "missing")
	}
	put(w, id, s)
}

// end writes Proxy-Info, which closes every message.
func (w *writer) end(h *Header) ([]byte, error) {
	for _, value := range h.ProxyInfo {
		w.octets(proxyInfo, value)
	}
	return w.finish()
}

// beginAnswer writes an answer up to Origin-Realm. With the E bit the grammar is that of RFC 6733
// 7.2, which has no Auth-Session-State, and a strict peer rejects an AVP with the M bit beyond it.
func beginAnswer(dst []byte, command uint32, h *Header, code ResultCode) writer {
	w := beginMessage(dst, command, 0, h)
	if h.SessionID != "" { // The request may have lacked one.
		w.identifier(sessionID, h.SessionID)
	}
	w.routingPriority(h)
	switch {
	case code.Number() == 0:
		w.fail(resultCode, "the answer has no result")
	case code.Vendor() == 0:
		w.number(resultCode, code.Number())
	default:
		g := w.open(experimentalResult)
		w.number(vendorID, code.Vendor())
		w.number(experimentalResultCode, code.Number())
		w.close(g)
	}
	if code.isProtocolError() {
		w.header.Flags |= avp.FlagError
	} else {
		w.number(authSessionState, noStateMaintained)
	}
	w.identifier(originHost, h.OriginHost)
	w.identifier(originRealm, h.OriginRealm)
	return w
}

func (w *writer) endAnswer(h *Header, reason string, failed []byte) ([]byte, error) {
	w.text(errorMessage, reason)
	if len(failed) > 0 {
		w.octets(failedAVP, failed)
	}
	return w.end(h)
}

// outcome is what both answers say about how the request went.
type outcome struct {
	code   ResultCode
	reason string
	failed []byte
}

// outcomeMember reads the current AVP if it belongs in outcome, and reports whether it does.
func (r *reader) outcomeMember(o *outcome) bool {
	switch r.id {
	case resultCode:
		o.offer(0, r.number())
	case experimentalResult:
		vendor, code := uint32(VendorID), uint32(0)
		for members := r.enter(); members.next(); {
			switch members.id {
			case vendorID:
				vendor = members.number()
			case experimentalResultCode:
				code = members.number()
			}
		}
		o.offer(vendor, code)
	case errorMessage:
		o.reason = r.text()
	case failedAVP:
		o.failed = bytes.Clone(r.data())
	default:
		return false
	}
	return true
}

// offer takes a result. From a peer that sends both kinds, a failure outweighs a success.
func (o *outcome) offer(vendor, code uint32) {
	if code != 0 && (o.code == 0 || o.code.IsSuccess()) {
		o.code = ResultCode(vendor)<<32 | ResultCode(code)
	}
}

package diameter

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// baseMessage is what the node needs from a capabilities, watchdog or disconnect message.
type baseMessage struct {
	host, realm string
	state       uint32 // Origin-State-Id; 0 stands for none (RFC 6733 8.16)
	cause       uint32
	hasSLg      bool
	needsInband bool // every Inband-Security-Id asks for TLS after the exchange
}

// parseBase reads and checks a base message. With a fault it still returns what came before the fault.
func parseBase(h avp.Header, body []byte) (m baseMessage, f *fault) {
	if h.Request() && h.IsError() {
		return m, &fault{result: avp.InvalidHeaderBits, reason: RefusedMalformed, detail: "a request has the E bit"}
	}
	var hasCause, offersInband, offersPlain bool
	w := avp.Walk(body)
	for w.Next() {
		a := w.AVP
		if a.Vendor != 0 || !knownInBase(a.Code) {
			if a.Mandatory() && h.Request() {
				return m, badAVP(avp.AVPUnsupported, a, "is mandatory and unknown")
			}
			continue
		}
		value, ok := a.Uint32()
		if !ok && isUnsigned32(a.Code) {
			return m, badSize(a)
		}
		switch a.Code {
		case avp.OriginHost:
			f = readIdentity(&m.host, a)
		case avp.OriginRealm:
			f = readIdentity(&m.realm, a)
		case avp.OriginStateID:
			m.state = value
		case avp.DisconnectCause:
			m.cause, hasCause = value, true
		case avp.InbandSecurityID:
			offersInband, offersPlain = true, offersPlain || value == noInbandSecurity
		case avp.AuthApplicationID, avp.AcctApplicationID:
			m.hasSLg = m.hasSLg || servesSLg(a.Code, value)
		case avp.VendorSpecificApplicationID:
			f = m.readVendorApplication(a)
		}
		if f != nil {
			return m, f
		}
	}
	m.needsInband = offersInband && !offersPlain
	switch {
	case w.Err() != nil:
		return m, badLength(w.Err())
	case m.host == "":
		return m, missing(avp.OriginHost, 1)
	case m.realm == "":
		return m, missing(avp.OriginRealm, 1)
	case h.Request() && h.Command == avp.DisconnectPeer && !hasCause:
		return m, missing(avp.DisconnectCause, 4)
	case h.Request() && h.Command == avp.CapabilitiesExchange:
		return m, missingFromCER(body)
	}
	return m, nil
}

func (m *baseMessage) readVendorApplication(group avp.AVP) *fault {
	w := avp.Walk(group.Data)
	for w.Next() {
		if w.AVP.Is(avp.AuthApplicationID, 0) || w.AVP.Is(avp.AcctApplicationID, 0) {
			id, ok := w.AVP.Uint32()
			if !ok {
				return badSize(w.AVP)
			}
			m.hasSLg = m.hasSLg || servesSLg(w.AVP.Code, id)
		}
	}
	if w.Err() != nil {
		return badLength(w.Err())
	}
	return nil
}

func servesSLg(code, application uint32) bool {
	return application == applicationRelay || application == applicationSLg && code == avp.AuthApplicationID
}

func readIdentity(into *string, a avp.AVP) *fault {
	switch {
	case *into != "":
		return badAVP(avp.AVPOccursTooManyTimes, a, "occurs twice")
	case !validIdentity(a.Data):
		return badAVP(avp.InvalidAVPValue, a, "is not a Diameter identity")
	}
	*into = string(a.Data)
	return nil
}

func missingFromCER(body []byte) *fault {
	if _, ok := avp.Find(body, avp.HostIPAddress, 0); !ok {
		f := missing(avp.HostIPAddress, 6)
		f.failed[9] = 1 // address family IPv4, so that the example parses
		return f
	}
	if _, ok := avp.Find(body, avp.VendorID, 0); !ok {
		return missing(avp.VendorID, 4)
	}
	if _, ok := avp.Find(body, avp.ProductName, 0); !ok {
		f := missing(avp.ProductName, 1)
		f.failed[4] = 0 // this AVP never has the M bit
		return f
	}
	return nil
}

func knownInBase(code uint32) bool {
	switch code {
	case avp.OriginHost, avp.OriginRealm, avp.HostIPAddress, avp.ProductName, avp.VendorSpecificApplicationID,
		avp.SessionID, avp.DestinationHost, avp.DestinationRealm, avp.RouteRecord, avp.ProxyInfo:
		return true
	}
	return isUnsigned32(code)
}

func isUnsigned32(code uint32) bool {
	switch code {
	case avp.OriginStateID, avp.DisconnectCause, avp.InbandSecurityID, avp.AuthApplicationID,
		avp.AcctApplicationID, avp.VendorID, avp.SupportedVendorID, avp.FirmwareRevision, avp.ResultCode:
		return true
	}
	return false
}

func malformed(result, code uint32, what string, failed []byte) *fault {
	return &fault{result: result, reason: RefusedMalformed, detail: fmt.Sprintf("AVP %d %s", code, what), failed: failed}
}

func badAVP(result uint32, a avp.AVP, what string) *fault {
	return malformed(result, a.Code, what, avp.AppendPadded(nil, a.Raw))
}

// badSize quotes the AVP with a value of the right size, so that the peer can parse the answer (RFC 6733 7.1.5).
func badSize(a avp.AVP) *fault {
	return malformed(avp.InvalidAVPLength, a.Code, "is not 4 octets long", avp.AppendZeroed(nil, a.Code, a.Vendor, a.Flags, 4))
}

func badLength(err error) *fault {
	f := &fault{result: avp.InvalidAVPLength, reason: RefusedMalformed, detail: err.Error()}
	if bad, ok := errors.AsType[*avp.LengthError](err); ok {
		size := 0
		if bad.Vendor == 0 && isUnsigned32(bad.Code) {
			size = 4
		}
		f.failed = bad.AppendFailed(nil, size)
	}
	return f
}

func missing(code uint32, size int) *fault {
	return malformed(avp.MissingAVP, code, "is missing", avp.AppendZeroed(nil, code, 0, avp.FlagMandatory, size))
}

// badHeader turns an error of avp.Split into its answer.
func badHeader(err error) *fault {
	result := uint32(avp.InvalidMessageLength)
	if errors.Is(err, avp.ErrVersion) {
		result = avp.UnsupportedVersion
	}
	return &fault{result: result, reason: RefusedMalformed, detail: err.Error()}
}

package lpp

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

var errLaterRelease = errors.New("is of a later release")

// Decode reads a message. With an error it still returns the members that were read
// whole before the fault, so that the receiver can acknowledge the message and keep a fix.
func Decode(pdu []byte) (Message, error) {
	var m Message
	r := reader{per.NewUnalignedReader(pdu)}
	if r.header(&m) {
		r.body(&m)
	}
	if err := r.Err(); err != nil {
		return m, fmt.Errorf("lpp: %w", err)
	}
	return m, nil
}

func (r *reader) header(m *Message) (hasBody bool) {
	var h Message
	has := r.presence("LPP-Message", 4)
	if has[0] {
		r.sequence("transactionID", 0, func(presence) {
			h.Transaction = location.Some(Transaction{r.Index("initiator", 2) == 1, uint8(r.Bits("transactionNumber", 8))})
		})
	}
	h.End = r.Bool("endTransaction")
	if has[1] {
		h.Sequence = location.Some(uint8(r.Bits("sequenceNumber", 8)))
	}
	if has[2] {
		indicates := r.Bool("acknowledgement")
		h.AckRequested = r.Bool("ackRequested")
		if indicates {
			h.Acknowledges = location.Some(uint8(r.Bits("ackIndicator", 8)))
		}
	}
	if r.Err() != nil {
		return false
	}
	*m = h
	return has[3]
}

func (r *reader) body(m *Message) {
	kind := RequestCapabilities + Kind(r.Bits("lpp-MessageBody", 5))
	if kind > Error {
		r.Fail("lpp-MessageBody", errLaterRelease)
	}
	if r.Err() != nil {
		return
	}
	m.Kind = kind
	if r.Bits("criticalExtensions", criticalBits(kind)) != 0 {
		r.Fail(kind.String(), errLaterRelease)
	}
	switch kind {
	case RequestAssistanceData, ProvideAssistanceData:
		r.Bool(kind.String())
		has := r.presence(kind.String(), 4)
		m.GNSS, m.OTDOA = has[1], has[2]
	case Abort, Error:
		r.sequence(kind.String(), 1, func(has presence) {
			if has[0] {
				m.Cause = uint8(r.Index("cause", causes(kind)))
			}
		})
	default:
		r.methods(m)
	}
}

// criticalBits is the width of the choices that lead to the body of Release 9.
func criticalBits(kind Kind) int {
	if kind == Error {
		return 1
	}
	return 3
}

// causes is the size of the root of abortCause or errorCause.
func causes(kind Kind) int {
	if kind == Error {
		return 5
	}
	return 4
}

// methods reads a body that has a common part, and one each for GNSS, OTDOA and E-CID.
func (r *reader) methods(m *Message) {
	var parts [4]func(*Message)
	empty := func(*Message) { r.empty(m.Kind.String()) }
	switch m.Kind {
	case RequestCapabilities:
		parts = [...]func(*Message){empty, r.gnssCapabilityRequest, empty, empty}
	case ProvideCapabilities:
		parts = [...]func(*Message){empty, r.gnssCapabilities, r.otdoaCapabilities, r.ecidMeasurements}
	case RequestLocationInformation:
		parts = [...]func(*Message){r.commonRequest, r.gnssRequest, r.otdoaRequest, r.ecidMeasurements}
	default:
		parts = [...]func(*Message){r.commonReport, r.gnssReport, r.otdoaReport, r.ecidReport}
	}
	r.sequence(m.Kind.String(), 5, func(has presence) {
		m.GNSS, m.OTDOA, m.ECID = has[1], has[2], has[3]
		for i, read := range parts {
			if has[i] {
				read(m)
			}
		}
		if has[4] {
			r.list("EPDU-Sequence", 16, r.externalPDU)
		}
	})
}

func (r *reader) externalPDU() {
	r.sequence("EPDU-Identifier", 1, func(has presence) {
		r.Bits("ePDU-ID", 8)
		if has[0] {
			r.list("ePDU-Name", 32, func() { r.Bits("ePDU-Name", 7) })
		}
	})
	r.OctetString("ePDU-Body")
}

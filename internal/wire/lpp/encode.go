package lpp

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// Encode writes a message. It writes no part for OTDOA but in a ProvideAssistanceData.
func Encode(m Message) ([]byte, error) {
	w := writer{per.NewUnalignedWriter(nil)}
	acknowledgement := m.AckRequested || m.Acknowledges.Set
	w.bools(m.Transaction.Set, m.Sequence.Set, acknowledgement, m.Kind != NoBody)
	if m.Transaction.Set {
		w.sequence()
		w.bools(false, m.Transaction.Value.ByDevice)
		w.Octets(m.Transaction.Value.Number)
	}
	w.Bool(m.End)
	if m.Sequence.Set {
		w.Octets(m.Sequence.Value)
	}
	if acknowledgement {
		w.bools(m.Acknowledges.Set, m.AckRequested)
	}
	if m.Acknowledges.Set {
		w.Octets(m.Acknowledges.Value)
	}
	if m.Kind != NoBody {
		w.Bits(uint32(m.Kind-RequestCapabilities), 5)
		w.Bits(0, criticalBits(m.Kind))
		w.body(&m)
	}
	if err := w.Err(); err != nil {
		return nil, fmt.Errorf("lpp: %w", err)
	}
	return w.Bytes(), nil
}

func (w *writer) body(m *Message) {
	switch m.Kind {
	case RequestCapabilities:
		w.methods(m, nil, w.gnssCapabilityRequest, func(*Message) { w.sequence() })
	case ProvideCapabilities:
		w.methods(m, nil, w.gnssCapabilities, w.ecidMeasurements)
	case RequestLocationInformation:
		w.methods(m, w.commonRequest, w.gnssRequest, w.ecidMeasurements)
	case ProvideLocationInformation:
		w.methods(m, w.commonReport, w.gnssReport, w.ecidReport)
	case ProvideAssistanceData:
		w.sequence(false, m.GNSS, m.OTDOA, false)
		if m.GNSS {
			w.noAssistance(4)
		}
		if m.OTDOA {
			w.noAssistance(3)
		}
	case Abort, Error:
		w.sequence(true)
		w.Index("cause", int(m.Cause), causes(m.Kind))
	default:
		w.Fail("lpp-MessageBody", errors.New("this kind is only read"))
	}
}

func (w *writer) methods(m *Message, common, gnss, ecid func(*Message)) {
	w.sequence(common != nil, m.GNSS, false, m.ECID, false)
	if common != nil {
		common(m)
	}
	if m.GNSS {
		gnss(m)
	}
	if m.ECID {
		ecid(m)
	}
}

// noAssistance writes the part of GNSS or of OTDOA, which differ only in their number of causes.
func (w *writer) noAssistance(causes int) {
	const byServer, notSupported = 0, 1
	w.sequence(false, false, true)
	w.Index("error", byServer, 2)
	w.sequence()
	w.Index("cause", notSupported, causes)
}

package slg

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
)

// The bits of PLA-Flags that an MME sets (TS 29.172 7.4.53).
const (
	deferredAnswerFlag     = 1 << 0
	transientlyUnreachable = 1 << 3
)

var errNoResult = errors.New("slg: the answer has neither Result-Code nor Experimental-Result")

func decodeProvideLocationAnswer(h avp.Header, body []byte) (Message, error) {
	m := &ProvideLocationAnswer{Header: newHeader(h)}
	a := &m.Answer
	var o outcome
	r := readLeniently(body)
	for r.next() {
		switch {
		case r.headerMember(&m.Header), r.outcomeMember(&o), r.positionMember(position{&a.Fix, &a.Cell, &m.AgeMinutes}):
		case r.id == servingNode:
			a.Target = r.servingNode()
		case r.id == plaFlags:
			flags := r.number()
			a.Deferred, a.Delayed = flags&deferredAnswerFlag != 0, flags&transientlyUnreachable != 0
		}
	}
	// Half an answer could pass for a success that found nothing.
	if bad, ok := errors.AsType[*avp.LengthError](r.walk.Err()); ok {
		return nil, fmt.Errorf("slg: %s: %s", nameOf(bad.Code, bad.Vendor), badLength(bad))
	}
	if o.code == 0 {
		return nil, errNoResult
	}
	m.Code, a.Result, a.Reason, m.FailedAVP = o.code, o.code.Result(), o.reason, o.failed
	if a.Deferred || a.Delayed {
		a.Fix.Shape = location.Shape{}
	}
	return m, nil
}

func (m *ProvideLocationAnswer) encode(dst []byte) ([]byte, error) {
	if m == nil {
		return dst, errNilMessage
	}
	a, code := m.Answer, m.Code
	if code == 0 {
		code = codeOf(a.Result)
	}
	w := beginAnswer(dst, CommandProvideLocation, &m.Header, code)
	if !code.isProtocolError() {
		var flags uint32
		if a.Deferred {
			flags |= deferredAnswerFlag
		}
		if a.Delayed {
			flags |= transientlyUnreachable
		}
		if flags != 0 {
			a.Fix.Shape = location.Shape{}
		}
		w.estimate(position{&a.Fix, &a.Cell, &m.AgeMinutes})
		w.servingNode(&a.Target)
		w.numberIf(flags != 0, plaFlags, flags)
		w.serverCell(&a.Fix)
		w.addressAndPressure(&a.Fix)
	}
	return w.endAnswer(&m.Header, a.Reason, m.FailedAVP)
}

// decodeLocationReportAnswer needs only a result, even if a bad length follows it: refusing the
// answer would send again a report that the GMLC already has.
func decodeLocationReportAnswer(h avp.Header, body []byte) (Message, error) {
	m := &LocationReportAnswer{Header: newHeader(h)}
	var o outcome
	for r := readLeniently(body); r.next(); {
		if !r.headerMember(&m.Header) {
			r.outcomeMember(&o)
		}
	}
	if o.code == 0 {
		return nil, errNoResult
	}
	m.Code, m.Reason, m.FailedAVP = o.code, o.reason, o.failed
	return m, nil
}

func (m *LocationReportAnswer) encode(dst []byte) ([]byte, error) {
	if m == nil {
		return dst, errNilMessage
	}
	w := beginAnswer(dst, CommandLocationReport, &m.Header, m.Code)
	return w.endAnswer(&m.Header, m.Reason, m.FailedAVP)
}

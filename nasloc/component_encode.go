package nasloc

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

// component writes c. A nil pointer of any type falls through to the error.
func (w *writer) component(c Component) {
	switch c := c.(type) {
	case *Notify:
		if c != nil {
			w.invoke(c.InvokeID, OpNotify, func() { w.notification(&c.Notification) })
			return
		}
	case *MOLR:
		if c != nil {
			w.invoke(c.InvokeID, OpMOLR, func() { w.molr(&c.Request) })
			return
		}
	case *StartReporting:
		if c != nil {
			w.invoke(c.InvokeID, OpStartReporting, func() { w.startReporting(c) })
			return
		}
	case *CancelReporting:
		if c != nil {
			w.invoke(c.InvokeID, OpCancelReporting, func() { w.cancelReporting(c) })
			return
		}
	case *Result:
		if c != nil {
			w.result(c)
			return
		}
	case *ReturnError:
		if c != nil {
			w.returnError(c)
			return
		}
	case *Reject:
		if c != nil {
			w.reject(c)
			return
		}
	case *Invalid:
		w.err = errors.New("an Invalid cannot be sent: send its Reply")
		return
	}
	w.err = errors.New("is nil")
}

func (w *writer) invoke(id int8, op Operation, writeArgument func()) {
	if w.uplink != (op == OpMOLR) {
		w.fail("Uplink", fmt.Errorf("%v is not invoked in this direction", op))
	}
	component := w.begin(tagInvoke)
	w.integer(int64(id))
	w.integer(int64(op))
	argument := w.beginSequence()
	writeArgument()
	w.end(argument)
	w.end(component)
}

func (w *writer) result(r *Result) {
	if r.Operation != OpNotify && r.Verification != NoVerification {
		w.fail("Verification", errors.New("needs Operation OpNotify"))
	}
	if r.Operation != OpMOLR && (!r.Estimate.IsZero() || !r.Velocity.IsZero()) {
		w.fail("Estimate or Velocity", errors.New("needs Operation OpMOLR"))
	}
	component := w.begin(tagResult)
	w.integer(int64(r.InvokeID))
	switch r.Operation {
	case 0, OpCancelReporting:
	case OpNotify, OpMOLR, OpStartReporting:
		outer := w.beginSequence()
		w.integer(int64(r.Operation))
		value := w.beginSequence()
		w.verification(r.Verification)
		w.molrResult(r.Estimate, r.Velocity)
		w.end(value)
		w.end(outer)
	default:
		w.fail("Operation", fmt.Errorf("%d is not a location operation", r.Operation))
	}
	w.end(component)
}

func (w *writer) returnError(e *ReturnError) {
	if e.Code == 0 {
		w.fail("Code", errMissing)
	}
	component := w.begin(tagError)
	w.integer(int64(e.InvokeID))
	w.integer(int64(e.Code))
	if e.ShapeNotSupported {
		if e.Code != FacilityNotSupported {
			w.fail("ShapeNotSupported", errors.New("needs Code FacilityNotSupported"))
		}
		detail := w.beginSequence()
		w.flag(0, true)
		w.end(detail)
	}
	w.end(component)
}

func (w *writer) reject(r *Reject) {
	kind := ber.Tag(r.Problem >> 8)
	if kind > lastProblemTag {
		w.fail("Problem", fmt.Errorf("kind %d is unknown", uint32(kind)))
	}
	component := w.begin(tagReject)
	if r.InvokeID.Set {
		w.integer(int64(r.InvokeID.Value))
	} else {
		w.b = ber.AppendOctets(w.b, ber.Null, nil)
	}
	w.number(kind, int(r.Problem&0xff))
	w.end(component)
}

package nasloc

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
)

// component writes c. A nil pointer of any type falls through to the error.
// writer builds the components of one direction.
type writer struct {
	maptype.Writer
	uplink bool
}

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
		w.Err = errors.New("an Invalid cannot be sent: send its Reply")
		return
	}
	w.Err = errors.New("is nil")
}

func (w *writer) invoke(id int8, op Operation, writeArgument func()) {
	if w.uplink != (op == OpMOLR) {
		w.Fail("Uplink", fmt.Errorf("%v is not invoked in this direction", op))
	}
	component := w.Begin(tagInvoke)
	w.Integer(int64(id))
	w.Integer(int64(op))
	argument := w.BeginSequence()
	writeArgument()
	w.End(argument)
	w.End(component)
}

func (w *writer) result(r *Result) {
	if r.Operation != OpNotify && r.Verification != NoVerification {
		w.Fail("Verification", errors.New("needs Operation OpNotify"))
	}
	if r.Operation != OpMOLR && (!r.Estimate.IsZero() || !r.Velocity.IsZero()) {
		w.Fail("Estimate or Velocity", errors.New("needs Operation OpMOLR"))
	}
	component := w.Begin(tagResult)
	w.Integer(int64(r.InvokeID))
	switch r.Operation {
	case 0, OpCancelReporting:
	case OpNotify, OpMOLR, OpStartReporting:
		outer := w.BeginSequence()
		w.Integer(int64(r.Operation))
		value := w.BeginSequence()
		w.verification(r.Verification)
		w.molrResult(r.Estimate, r.Velocity)
		w.End(value)
		w.End(outer)
	default:
		w.Fail("Operation", fmt.Errorf("%d is not a location operation", r.Operation))
	}
	w.End(component)
}

func (w *writer) returnError(e *ReturnError) {
	if e.Code == 0 {
		w.Fail("Code", maptype.ErrMissing)
	}
	component := w.Begin(tagError)
	w.Integer(int64(e.InvokeID))
	w.Integer(int64(e.Code))
	if e.ShapeNotSupported {
		if e.Code != FacilityNotSupported {
			w.Fail("ShapeNotSupported", errors.New("needs Code FacilityNotSupported"))
		}
		detail := w.BeginSequence()
		w.Flag(0, true)
		w.End(detail)
	}
	w.End(component)
}

func (w *writer) reject(r *Reject) {
	kind := ber.Tag(r.Problem >> 8)
	if kind > lastProblemTag {
		w.Fail("Problem", fmt.Errorf("kind %d is unknown", uint32(kind)))
	}
	component := w.Begin(tagReject)
	if r.InvokeID.Set {
		w.Integer(int64(r.InvokeID.Value))
	} else {
		w.B = ber.AppendOctets(w.B, ber.Null, nil)
	}
	w.Number(kind, int(r.Problem&0xff))
	w.End(component)
}

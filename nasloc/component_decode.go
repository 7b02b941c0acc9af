package nasloc

import (
	"errors"
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/location"
)

// The context tags of TS 24.080 3.6.
const (
	tagInvoke ber.Tag = 1
	tagResult ber.Tag = 2
	tagError  ber.Tag = 3
	tagReject ber.Tag = 4

	tagLinkedID    ber.Tag = 0
	lastProblemTag ber.Tag = 3
)

func decodeComponents(facility []byte, uplink bool) []Component {
	var components []Component
	for len(facility) > 0 {
		// After an error nothing remains, since the next component cannot be found.
		e, rest, err := ber.Next(facility)
		components = append(components, decodeComponent(e, err, uplink))
		facility = rest
	}
	return components
}

func decodeComponent(e ber.Element, broken error, uplink bool) Component {
	var room [4]ber.Element
	members, err := split(room[:0], e)
	id := invokeID(members)
	kind := e.Tag ^ ber.Context
	if broken != nil {
		err = broken
	}
	switch {
	case kind == tagReject:
		return decodeReject(id, members, err)
	case e.Tag != 0 && (kind < tagInvoke || kind > tagReject):
		return rejected(location.Optional[int8]{}, UnrecognizedComponent, fmt.Errorf("component tag %v is unknown", e.Tag))
	case err != nil:
		return rejected(id, BadlyStructuredComponent, fmt.Errorf("component: %w", err))
	case !id.Set:
		return rejected(id, MistypedComponent, errors.New("invokeID: is missing or malformed"))
	case kind == tagInvoke:
		return decodeInvoke(id, members[1:], uplink)
	case kind == tagResult:
		return decodeResult(id, members[1:])
	}
	return decodeError(id, members[1:])
}

// split appends the members of e to dst. After an error it returns those that
// came before the fault.
func split(dst []ber.Element, e ber.Element) ([]ber.Element, error) {
	if !e.Constructed {
		return nil, errors.New("primitive where a sequence is due")
	}
	for rest := e.Content; len(rest) > 0; {
		member, next, err := ber.Next(rest)
		if err != nil {
			return dst, err
		}
		dst, rest = append(dst, member), next
	}
	return dst, nil
}

// leadingInteger reads the INTEGER that starts members.
func leadingInteger(members []ber.Element) (int64, bool) {
	if len(members) == 0 || members[0].Tag != ber.Integer {
		return 0, false
	}
	v, err := members[0].Int()
	return v, err == nil
}

func invokeID(members []ber.Element) location.Optional[int8] {
	if v, ok := leadingInteger(members); ok && v >= math.MinInt8 && v <= math.MaxInt8 {
		return location.Some(int8(v))
	}
	return location.Optional[int8]{}
}

func rejected(id location.Optional[int8], problem Problem, reason error) *Invalid {
	return &Invalid{InvokeID: id, Reason: reason.Error(), Reply: &Reject{InvokeID: id, Problem: problem}}
}

// parameter returns the SEQUENCE that follows an operation or error code.
func parameter(name string, afterCode []ber.Element) field {
	f := maptype.Absent(name)
	if len(afterCode) == 0 {
		return f
	}
	f.Element, f.Present = afterCode[0], true
	if f.Tag != ber.Sequence {
		f.Mistyped(fmt.Errorf("has tag %v, want a sequence", f.Tag))
	}
	return f
}

func decodeInvoke(id location.Optional[int8], members []ber.Element, uplink bool) Component {
	if len(members) > 0 && members[0].Tag == ber.Context|tagLinkedID {
		return rejected(id, UnrecognizedLinkedID, errors.New("linkedID: no location operation is linked"))
	}
	code, ok := leadingInteger(members)
	if !ok {
		return rejected(id, MistypedComponent, errors.New("operationCode: is missing or malformed"))
	}
	argument := parameter("argument", members[1:])
	if !argument.Present {
		argument.Mistyped(maptype.ErrMissing)
	}
	var c Component
	switch {
	case uplink && code == int64(OpMOLR):
		c = &MOLR{InvokeID: id.Value, Request: decodeMOLR(argument)}
	case !uplink && code == int64(OpNotify):
		c = &Notify{InvokeID: id.Value, Notification: decodeNotification(argument)}
	case !uplink && code == int64(OpStartReporting):
		c = decodeStartReporting(id.Value, argument)
	case !uplink && code == int64(OpCancelReporting):
		c = decodeCancelReporting(id.Value, argument)
	default:
		return rejected(id, UnrecognizedOperation, fmt.Errorf("operationCode: %d is not served in this direction", code))
	}
	switch f := argument.Fault; {
	case f.Err == nil:
		return c
	case f.Code == 0:
		return rejected(id, MistypedArgument, f.Err)
	default:
		return &Invalid{InvokeID: id, Reason: f.Err.Error(), Reply: &ReturnError{InvokeID: id.Value, Code: ErrorCode(f.Code)}}
	}
}

func decodeResult(id location.Optional[int8], members []ber.Element) Component {
	result := &Result{InvokeID: id.Value}
	if len(members) == 0 {
		return result
	}
	var room [2]ber.Element
	inner, err := split(room[:0], members[0])
	if err != nil {
		return rejected(id, BadlyStructuredComponent, fmt.Errorf("result: %w", err))
	}
	code, ok := leadingInteger(inner)
	if !ok || members[0].Tag != ber.Sequence {
		return rejected(id, MistypedComponent, errors.New("operationCode: is missing or malformed"))
	}
	value := parameter("result", inner[1:])
	switch code {
	case int64(OpNotify):
		result.Verification = decodeVerification(value)
	case int64(OpMOLR):
		result.Estimate, result.Velocity = decodeMOLRResult(value)
	case int64(OpStartReporting), int64(OpCancelReporting):
	default:
		return rejected(id, ResultUnexpected, fmt.Errorf("operationCode: %d is not a location operation", code))
	}
	// A refusal stands whatever else is wrong: an Invalid counts as silence,
	// and silence may mean consent.
	if value.Fault.Err != nil && result.Verification != Denied {
		return rejected(id, MistypedResult, value.Fault.Err)
	}
	result.Operation = Operation(code)
	return result
}

func decodeError(id location.Optional[int8], members []ber.Element) Component {
	code, ok := leadingInteger(members)
	switch {
	case !ok:
		return rejected(id, MistypedComponent, errors.New("errorCode: is missing or malformed"))
	case code < 1 || code > math.MaxUint8:
		return rejected(id, UnrecognizedError, fmt.Errorf("errorCode: %d is unknown", code))
	}
	e := &ReturnError{InvokeID: id.Value, Code: ErrorCode(code)}
	if e.Code == FacilityNotSupported {
		detail := parameter("parameter", members[1:])
		e.ShapeNotSupported = detail.Optional(0, "shapeOfLocationEstimateNotSupported").Flag()
		if detail.Fault.Err != nil {
			return rejected(id, MistypedErrorParameter, detail.Fault.Err)
		}
	}
	return e
}

func decodeReject(id location.Optional[int8], members []ber.Element, broken error) Component {
	switch {
	case broken != nil:
		return &Invalid{InvokeID: id, Reason: "reject: " + broken.Error()}
	case len(members) < 2:
		return &Invalid{InvokeID: id, Reason: "reject: invokeID or problem is missing"}
	}
	kind := members[1].Tag ^ ber.Context
	code, err := members[1].Int()
	if err != nil || kind > lastProblemTag || code < 0 || code > math.MaxUint8 {
		return &Invalid{InvokeID: id, Reason: "reject: problem is malformed"}
	}
	return &Reject{InvokeID: id, Problem: Problem(kind)<<8 | Problem(code)}
}

type field = maptype.Field

package tcap

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/enum"
	"github.com/mmelcs/mmelcs/location"
)

// Component is one remote operation, or its outcome (Q.773 4.2.2).
type Component struct {
	Kind     ComponentKind
	InvokeID int8
	// NoInvokeID marks the Reject of a component whose id could not be read.
	NoInvokeID bool                    `json:",omitzero"`
	LinkedID   location.Optional[int8] `json:",omitzero"`
	// Code is the operation of an Invoke or of a result with a Parameter, or the error of
	// a ReturnError. MAP has only local codes, so a global one is read as GlobalCode.
	Code int64 `json:",omitzero"`
	// Parameter is a whole element, with its tag and length, or is empty.
	Parameter []byte
	// Problem is that of a Reject.
	Problem Problem `json:",omitzero"`
}

// GlobalCode stands for any code that is an object identifier. No operation or error has it.
const GlobalCode = math.MinInt64

// ComponentKind is the type of a component.
type ComponentKind uint8

// The kinds of component. ReturnResult is the last, or the only, part of a result.
const (
	Invoke ComponentKind = iota + 1
	ReturnResult
	ReturnError
	Reject
	ReturnResultNotLast
)

var (
	componentNames = enum.Names[ComponentKind]{"unknown", "invoke", "return-result", "return-error", "reject", "return-result-not-last"}
	componentTags  = []ber.Tag{
		Invoke: ber.Context | 1, ReturnResult: ber.Context | 2, ReturnError: ber.Context | 3,
		Reject: ber.Context | 4, ReturnResultNotLast: ber.Context | 7,
	}
)

func (k ComponentKind) String() string { return componentNames.String(k) }

// MarshalText implements encoding.TextMarshaler.
func (k ComponentKind) MarshalText() ([]byte, error) { return componentNames.Marshal(k) }

const (
	tagLinkedID = ber.Context
	// maxComponents is the number of invoke ids.
	maxComponents = 256
)

func (m *Message) readComponents(b []byte) error {
	for len(b) > 0 {
		e, rest, err := ber.Next(b)
		c, problem, fault := readComponent(e, err)
		if fault == nil && len(m.Components) == maxComponents {
			problem, fault = InvokeResourceLimitation, fmt.Errorf("more than %d components", maxComponents)
		}
		if fault != nil {
			failure := &Error{InComponent: true, cause: fmt.Errorf("component %d: %w", len(m.Components)+1, fault)}
			if c.Kind != Reject {
				failure.Reject = &Component{Kind: Reject, InvokeID: c.InvokeID, NoInvokeID: c.NoInvokeID, Problem: problem}
			}
			return failure
		}
		m.Components, b = append(m.Components, c), rest
	}
	return nil
}

// readComponent takes an element, and the error that came with it. Even with an error, the
// component has its kind and invoke id where they can be made out.
func readComponent(e ber.Element, framing error) (c Component, problem Problem, err error) {
	c.Kind = ComponentKind(max(slices.Index(componentTags, e.Tag), 0))
	if c.Kind == 0 && e.Tag != 0 {
		c.NoInvokeID = true
		return c, UnrecognizedComponent, fmt.Errorf("type %v is unknown", e.Tag)
	}
	members, err := split(e.Content)
	id, hasID := members.take(ber.Integer)
	if n, err := intIn(id, math.MinInt8, math.MaxInt8); err == nil {
		c.InvokeID = int8(n)
	} else {
		c.NoInvokeID = true
	}
	switch {
	case framing != nil:
		return c, BadlyStructuredComponent, framing
	case err != nil:
		return c, BadlyStructuredComponent, err
	case !e.Constructed:
		return c, BadlyStructuredComponent, errPrimitive
	case c.NoInvokeID:
		if _, null := members.take(ber.Null); hasID || !null || c.Kind != Reject {
			return c, MistypedComponent, errors.New("no invoke id from -128 to 127")
		}
	}
	return c, MistypedComponent, c.readBody(members)
}

func (c *Component) readBody(members elements) error {
	switch c.Kind {
	case Reject:
		if len(members) != 1 {
			return errors.New("a reject needs one problem")
		}
		var err error
		c.Problem, err = readProblem(members[0].Element)
		return err
	case ReturnResult, ReturnResultNotLast:
		result, ok := members.take(ber.Sequence)
		if err := members.done(); err != nil || !ok {
			return err
		}
		inner, err := split(result.Content)
		if err != nil {
			return err
		}
		members = inner
	case Invoke:
		if e, ok := members.take(tagLinkedID); ok {
			n, err := intIn(e, math.MinInt8, math.MaxInt8)
			if err != nil {
				return fmt.Errorf("linked id: %w", err)
			}
			c.LinkedID = location.Some(int8(n))
		}
	default:
	}
	return c.readCodeAndParameter(members)
}

func (c *Component) readCodeAndParameter(members elements) (err error) {
	if _, ok := members.take(tagOID); ok {
		c.Code = GlobalCode
	} else if e, ok := members.take(ber.Integer); !ok {
		return errors.New("no operation or error code")
	} else if c.Code, err = e.Int(); err != nil {
		return fmt.Errorf("code: %w", err)
	}
	if len(members) > 0 {
		c.Parameter, members = members[0].encoding, members[1:]
	}
	return members.done()
}

func (c *Component) validate() error {
	switch {
	case c.Kind < Invoke || c.Kind > ReturnResultNotLast:
		return fmt.Errorf("kind %v cannot be sent", c.Kind)
	case c.Kind == Reject && !c.Problem.valid():
		return errors.New("a reject needs one problem")
	case c.Kind != Reject && c.NoInvokeID:
		return fmt.Errorf("%v needs an invoke id", c.Kind)
	case len(c.Parameter) > 0:
		if _, err := only(c.Parameter); err != nil {
			return fmt.Errorf("parameter: %w", err)
		}
	}
	return nil
}

func (c *Component) append(dst []byte) []byte {
	dst, start := ber.Begin(dst, componentTags[c.Kind])
	if c.NoInvokeID {
		dst = ber.AppendOctets(dst, ber.Null, nil)
	} else {
		dst = ber.AppendInt(dst, ber.Integer, int64(c.InvokeID))
	}
	if c.Kind == Invoke && c.LinkedID.Set {
		dst = ber.AppendInt(dst, tagLinkedID, int64(c.LinkedID.Value))
	}
	switch {
	case c.Kind == Reject:
		dst = c.Problem.append(dst)
	case c.Kind == Invoke || c.Kind == ReturnError:
		dst = append(ber.AppendInt(dst, ber.Integer, c.Code), c.Parameter...)
	case len(c.Parameter) > 0:
		dst = wrap(dst, append(ber.AppendInt(nil, ber.Integer, c.Code), c.Parameter...), ber.Sequence)
	}
	return ber.End(dst, start)
}

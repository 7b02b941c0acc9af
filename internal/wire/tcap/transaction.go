package tcap

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

const (
	tagOID      ber.Tag = 6
	tagExternal ber.Tag = 8

	application   ber.Tag = 0x40 << 24
	tagOTID               = application | 8
	tagDTID               = application | 9
	tagCause              = application | 10
	tagDialogue           = application | 11
	tagComponents         = application | 12
)

var kindTags = []ber.Tag{Begin: application | 2, Continue: application | 5, End: application | 4, Abort: application | 7}

// Decode reads a message, in definite or indefinite lengths. Parameters alias b.
//
// Every error is an *Error. The message is never nil: with an error it holds what came
// before the fault.
func Decode(b []byte) (*Message, error) {
	m := new(Message)
	p, cause, err := m.readTransaction(b)
	if err != nil {
		return m, m.fault(err, PAbort(m.OTID, cause))
	}
	if p.dialogue != nil {
		if err := m.readDialogue(p.dialogue); err != nil {
			reply := &Message{Kind: Abort, DTID: m.OTID, Dialogue: Dialogue{Kind: ABRT, ByProvider: true}}
			if errors.Is(err, errVersion) && m.Kind == Begin {
				reply.Dialogue = Dialogue{Kind: AARE, Context: m.Dialogue.Context, Result: NoCommonDialoguePortion}
			}
			return m, m.fault(fmt.Errorf("dialogue portion: %w", err), reply)
		}
	}
	return m, m.readComponents(p.components)
}

func (m *Message) fault(cause error, reply *Message) error {
	if m.OTID == "" {
		reply = nil
	}
	return &Error{Abort: reply, cause: cause}
}

// portions are the contents of the two parts that the transaction sub-layer passes up.
type portions struct{ dialogue, components []byte }

func (m *Message) readTransaction(b []byte) (p portions, cause AbortCause, err error) {
	whole, rest, err := ber.Next(b)
	m.Kind = Kind(max(slices.Index(kindTags, whole.Tag), 0))
	// The ids are taken even from a broken message, so that both ends can be told.
	members, membersErr := split(whole.Content)
	if m.Kind.hasOTID() || m.Kind == Unknown {
		m.OTID = members.takeTID(tagOTID)
	}
	if m.Kind != Begin {
		m.DTID = members.takeTID(tagDTID)
	}
	switch {
	case m.Kind == Unknown && whole.Tag != 0:
		return p, UnrecognizedMessageType, fmt.Errorf("message type %v is unknown", whole.Tag)
	case err != nil:
		return p, BadlyFormattedTransactionPortion, err
	case membersErr != nil:
		return p, BadlyFormattedTransactionPortion, membersErr
	case !whole.Constructed:
		return p, BadlyFormattedTransactionPortion, errPrimitive
	case len(rest) > 0:
		return p, BadlyFormattedTransactionPortion, fmt.Errorf("%d octets follow the message", len(rest))
	case m.Kind.hasOTID() && m.OTID == "", m.Kind.hasDTID() && m.DTID == "":
		return p, IncorrectTransactionPortion, fmt.Errorf("%v lacks a transaction id of 1 to %d octets", m.Kind, maxTID)
	}
	p, err = m.readPortions(members)
	return p, IncorrectTransactionPortion, err
}

func (m *Message) readPortions(members elements) (p portions, err error) {
	if e, ok := members.take(tagDialogue); ok {
		p.dialogue = e.Content
	} else if e, ok := members.take(tagCause); ok {
		n, err := intIn(e, 0, math.MaxInt8)
		if err != nil || m.Kind != Abort {
			return p, fmt.Errorf("%v has a P-abort cause that is malformed or out of place", m.Kind)
		}
		m.Cause = location.Some(AbortCause(n))
	}
	if m.Kind != Abort {
		e, _ := members.take(tagComponents)
		p.components = e.Content
	}
	return p, members.done()
}

// Append appends the message in definite lengths. With an error it returns dst as it was.
func Append(dst []byte, m *Message) ([]byte, error) {
	if err := m.validate(); err != nil {
		return dst, fmt.Errorf("tcap: %w", err)
	}
	dst, start := ber.Begin(dst, kindTags[m.Kind])
	if m.Kind.hasOTID() {
		dst = ber.AppendOctets(dst, tagOTID, []byte(m.OTID))
	}
	if m.Kind.hasDTID() {
		dst = ber.AppendOctets(dst, tagDTID, []byte(m.DTID))
	}
	if m.Cause.Set {
		dst = ber.AppendInt(dst, tagCause, int64(m.Cause.Value))
	}
	if m.Dialogue.Kind != NoDialogue {
		dst = wrap(dst, m.Dialogue.encode(), tagDialogue)
	}
	if len(m.Components) > 0 {
		var list int
		dst, list = ber.Begin(dst, tagComponents)
		for i := range m.Components {
			dst = m.Components[i].append(dst)
		}
		dst = ber.End(dst, list)
	}
	return ber.End(dst, start), nil
}

func (m *Message) validate() error {
	wrong := func(id TID) bool { return id == "" || len(id) > maxTID }
	switch {
	case m.Kind == Unknown || m.Kind > Abort:
		return fmt.Errorf("message kind %v cannot be sent", m.Kind)
	case m.Kind.hasOTID() && wrong(m.OTID), m.Kind.hasDTID() && wrong(m.DTID):
		return fmt.Errorf("%v lacks a transaction id of 1 to %d octets", m.Kind, maxTID)
	case m.Cause.Set && (m.Kind != Abort || m.Dialogue.Kind != NoDialogue):
		return errors.New("only an abort with no dialogue portion has a cause")
	case m.Kind == Abort && len(m.Components) > 0:
		return errors.New("an abort has no components")
	}
	for i := range m.Components {
		if err := m.Components[i].validate(); err != nil {
			return fmt.Errorf("component %d: %w", i+1, err)
		}
	}
	return m.Dialogue.validate(m.Kind)
}

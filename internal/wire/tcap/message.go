// Package tcap reads and writes the structured dialogues of ITU TCAP (Q.773), with the
// user information that MAP puts in them (TS 29.002 17.4). It keeps no state, and leaves
// the parameters of components to its caller.
package tcap

import (
	"encoding/binary"
	"encoding/hex"

	"github.com/mmelcs/mmelcs/internal/wire/enum"
	"github.com/mmelcs/mmelcs/location"
)

// Message is one TCAP message.
type Message struct {
	Kind Kind
	// OTID is the sender's transaction, in a Begin or a Continue. DTID is the
	// receiver's, in all but a Begin.
	OTID TID `json:",omitzero"`
	DTID TID `json:",omitzero"`
	// Cause makes an Abort a P-abort. Any other Abort is the user's, and may have a Dialogue.
	Cause      location.Optional[AbortCause] `json:",omitzero"`
	Dialogue   Dialogue                      `json:",omitzero"`
	Components []Component
}

// Kind is the type of a message.
type Kind uint8

// The kinds of message. Unknown is any other, Unidirectional included: MAP has no use for it.
const (
	Unknown Kind = iota
	Begin
	Continue
	End
	Abort
)

var kindNames = enum.Names[Kind]{"unknown", "begin", "continue", "end", "abort"}

func (k Kind) String() string { return kindNames.String(k) }

// MarshalText implements encoding.TextMarshaler.
func (k Kind) MarshalText() ([]byte, error) { return kindNames.Marshal(k) }

func (k Kind) hasOTID() bool { return k == Begin || k == Continue }
func (k Kind) hasDTID() bool { return k == Continue || k == End || k == Abort }

// TID is a transaction id: 1 to 4 octets, which go back to their owner unchanged.
type TID string

const maxTID = 4

// NewTID returns the four-octet id with a number.
func NewTID(n uint32) TID { return TID(binary.BigEndian.AppendUint32(nil, n)) }

func (t TID) String() string { return hex.EncodeToString([]byte(t)) }

// MarshalText implements encoding.TextMarshaler.
func (t TID) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// AbortCause is why the transaction sub-layer gave a transaction up.
type AbortCause uint8

// The causes of a P-abort, with their wire values.
const (
	UnrecognizedMessageType AbortCause = iota
	UnrecognizedTransactionID
	BadlyFormattedTransactionPortion
	IncorrectTransactionPortion
	ResourceLimitation
)

var causeNames = enum.Names[AbortCause]{
	"unrecognized-message-type", "unrecognized-transaction-id", "badly-formatted-transaction-portion",
	"incorrect-transaction-portion", "resource-limitation",
}

func (c AbortCause) String() string { return causeNames.String(c) }

// MarshalText implements encoding.TextMarshaler.
func (c AbortCause) MarshalText() ([]byte, error) { return causeNames.Marshal(c) }

// PAbort returns the P-abort of the peer's transaction.
func PAbort(peer TID, cause AbortCause) *Message {
	return &Message{Kind: Abort, DTID: peer, Cause: location.Some(cause)}
}

// UAbort returns the user abort of the peer's transaction.
func UAbort(peer TID, reason Reason) *Message {
	return &Message{Kind: Abort, DTID: peer, Dialogue: Dialogue{Kind: ABRT, Reason: reason}}
}

// Refusal returns the Abort for a Begin that does not ask for the served context, or else
// nil. For another version of that context it names the served one, so that the peer can
// try again (TS 29.002 15.2.1). A Begin of MAP version 1 has no dialogue portion, and so
// gets none.
func (m *Message) Refusal(served OID) *Message {
	asked := m.Dialogue.Context
	switch {
	case m.Dialogue.Kind != AARQ:
		return &Message{Kind: Abort, DTID: m.OTID}
	case asked == served:
		return nil
	case asked.parent() == served.parent():
		asked = served
	}
	return &Message{Kind: Abort, DTID: m.OTID, Dialogue: Dialogue{Kind: AARE, Context: asked, Result: ContextNotSupported}}
}

// Error is a fault in a message that was received, with the reaction that Q.774 prescribes.
type Error struct {
	// Reject is set if only a component is at fault. The dialogue goes on, the components
	// before that one count, and Reject belongs in the next message to the peer. Nothing
	// rejects a Reject, so then it is nil, though InComponent is set.
	Reject      *Component
	InComponent bool
	// Abort is the message to send back. It is nil if the peer has no transaction left or
	// none can be made out. Unless InComponent is set, the transaction with the message's
	// DTID has ended.
	Abort *Message

	cause error
}

func (e *Error) Error() string { return "tcap: " + e.cause.Error() }

func (e *Error) Unwrap() error { return e.cause }

package ops

import (
	"fmt"
	"strings"
	"time"
)

// TraceKind says what a TraceEntry is about.
type TraceKind string

// The kinds of entry. More may be added.
const (
	// TraceReceived and TraceSent are messages from and to the entry's Peer.
	TraceReceived TraceKind = "received"
	TraceSent     TraceKind = "sent"
	// TraceEvent is news from the host, or from within the module.
	TraceEvent TraceKind = "event"
	// TraceTransition is a change of state in the table that the entry names.
	TraceTransition TraceKind = "transition"
	// TraceTimer is the start, stop or expiry of a timer of the table that the entry names.
	TraceTimer TraceKind = "timer"
	// TraceResult is the end of the procedure that the entry names.
	TraceResult TraceKind = "result"
)

// TraceEntry is one thing that happened for a traced subscriber. It holds no identity
// or position. Its words are for people, and may change between releases.
type TraceEntry struct {
	Time time.Time
	Kind TraceKind
	// Name is that of the message, event, table or procedure.
	Name string
	// Peer is the other end of a message, in the form of location.Answer.Peer.
	Peer string `json:",omitzero"`
	// From and To are the states of a transition.
	From, To string `json:",omitzero"`
	Detail   string `json:",omitzero"`
	// Lost counts the entries before this one that were dropped, as the reader was behind.
	Lost int `json:",omitzero"`
}

// String returns the entry as one line, without its time.
func (e TraceEntry) String() string {
	var line strings.Builder
	fmt.Fprintf(&line, "%-10s %s", e.Kind, e.Name)
	switch {
	case e.Kind == TraceTransition:
		fmt.Fprintf(&line, " %s -> %s", e.From, e.To)
	case e.Peer != "" && e.Kind == TraceSent:
		line.WriteString(" to " + e.Peer)
	case e.Peer != "":
		line.WriteString(" from " + e.Peer)
	}
	if e.Detail != "" {
		line.WriteString(": " + e.Detail)
	}
	if e.Lost > 0 {
		fmt.Fprintf(&line, " [%d entries before this were lost]", e.Lost)
	}
	return line.String()
}

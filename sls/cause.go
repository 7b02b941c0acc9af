package sls

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/enum"
	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// Cause is why a request failed, or why it is aborted or reset (LCS-Cause).
type Cause uint8

// The causes, group by group. None means handover, timeout or congestion.
const (
	CauseNone Cause = iota
	CauseRadioUnspecified
	CauseTransportUnavailable
	CauseTransportUnspecified
	CauseTransferSyntax
	CauseAbstractSyntaxReject
	CauseAbstractSyntaxNotify
	CauseWrongState
	CauseSemantic
	CauseProtocolUnspecified
	CauseFalselyConstructed
	CauseOverload
	CauseHardwareFailure
	CauseOAMIntervention
	CauseUnspecified
	CauseCipheringKeysLost
)

var causeNames = enum.Names[Cause]{
	"none", "radio-unspecified", "transport-resource-unavailable",
	"transport-unspecified", "transfer-syntax-error", "abstract-syntax-error-reject",
	"abstract-syntax-error-ignore-and-notify", "message-not-compatible-with-state", "semantic-error",
	"protocol-unspecified", "falsely-constructed-message", "processing-overload",
	"hardware-failure", "oam-intervention", "unspecified",
	"ciphering-key-data-lost",
}

func (c Cause) String() string { return causeNames.String(c) }

// MarshalText implements encoding.TextMarshaler.
func (c Cause) MarshalText() ([]byte, error) { return causeNames.Marshal(c) }

// causeGroups has the alternatives of the LCS-Cause choice, in order. root is
// the number of values before the extension marker.
var causeGroups = [...]struct {
	first, last, unspecified Cause
	root                     int
}{
	{CauseRadioUnspecified, CauseRadioUnspecified, CauseRadioUnspecified, 1},
	{CauseTransportUnavailable, CauseTransportUnspecified, CauseTransportUnspecified, 2},
	{CauseTransferSyntax, CauseFalselyConstructed, CauseProtocolUnspecified, 7},
	{CauseOverload, CauseCipheringKeysLost, CauseUnspecified, 4},
}

func readCause(r *per.Reader) Cause {
	group := causeGroups[r.Bits("group", 2)]
	index := r.Index("value", group.root)
	if index > int(group.last-group.first) {
		return group.unspecified
	}
	return group.first + Cause(index)
}

func writeCause(w *per.Writer, c Cause) {
	for i, group := range causeGroups {
		if c >= group.first && c <= group.last {
			w.Bits(uint32(i), 2)
			w.Index("value", int(c-group.first), group.root)
			return
		}
	}
	w.Fail("value", fmt.Errorf("%s is not a cause", c))
}

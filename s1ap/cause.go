package s1ap

import (
	"fmt"

	"github.com/free5gc/aper"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// Cause is why a procedure failed (TS 36.413 9.2.1.3).
type Cause struct {
	Group CauseGroup
	// Value is the position in the group's ENUMERATED, from 0, counting on past the extension marker.
	Value uint8
}

// CauseGroup is the layer that a cause belongs to. A group from a later release decodes to its
// number with a Value of 0, and cannot be encoded.
type CauseGroup uint8

// The cause groups.
const (
	CauseRadioNetwork CauseGroup = iota
	CauseTransport
	CauseNAS
	CauseProtocol
	CauseMisc
)

// The values in CauseRadioNetwork with which an eNB says that a handover is in the way.
const (
	S1IntraSystemHandoverTriggered = 33
	S1InterSystemHandoverTriggered = 34
	X2HandoverTriggered            = 35
)

// String returns the ASN.1 name, or the number if there is none.
func (g CauseGroup) String() string {
	return nameOf(uint8(g), "radioNetwork", "transport", "nas", "protocol", "misc")
}

// MarshalText returns the same as String.
func (g CauseGroup) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// String returns the group and the value, such as "radioNetwork/x2-handover-triggered".
func (c Cause) String() string {
	names, _ := causeNames(c.Group)
	return c.Group.String() + "/" + nameOf(c.Value, names...)
}

// MarshalText returns the same as String.
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

type causeWire struct {
	Choice causeChoice `aper:"valueExt,valueLB:0,valueUB:4"`
}

type causeChoice struct {
	Present      int             // The group, from 1.
	RadioNetwork aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:35"`
	Transport    aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:1"`
	NAS          aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:3"`
	Protocol     aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:6"`
	Misc         aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:5"`
}

const rootCauseGroups = 5

func (c *causeChoice) chosen() *aper.Enumerated {
	return [rootCauseGroups]*aper.Enumerated{&c.RadioNetwork, &c.Transport, &c.NAS, &c.Protocol, &c.Misc}[c.Present-1]
}

func (c *Cause) encode(w *per.Writer) error {
	if c.Group >= rootCauseGroups {
		return fmt.Errorf("group: %d is out of range", c.Group)
	}
	_, root := causeNames(c.Group)
	if err := checkEnumerated(c.Group.String(), aper.Enumerated(c.Value), root); err != nil {
		return err
	}
	choice := causeChoice{Present: int(c.Group) + 1}
	*choice.chosen() = aper.Enumerated(c.Value)
	return marshal(w, causeWire{choice})
}

func (c *Cause) decode(b []byte) error {
	// A CHOICE's index is coded like an ENUMERATED. aper would log an added alternative as an error.
	end, err := enumeratedAt(b, 0, "group", rootCauseGroups)
	if err != nil {
		return err
	}
	r := per.NewReader(b)
	c.Group = CauseGroup(r.Index("group", rootCauseGroups))
	if c.Group >= rootCauseGroups {
		r.OctetString("value")
		return finish(&r, "value")
	}

	_, root := causeNames(c.Group)
	if end, err = enumeratedAt(b, end, c.Group.String(), root); err != nil {
		return err
	}
	wire, err := unmarshal[causeWire](b)
	if err != nil {
		return err
	}
	c.Value = uint8(*wire.Choice.chosen())
	return checkSize(b, (end+7)/8)
}

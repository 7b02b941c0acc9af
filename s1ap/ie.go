package s1ap

import (
	"bytes"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// criticality says what a receiver does with an IE that it does not know (TS 36.413 10.3.2).
type criticality uint8

const (
	reject criticality = iota
	ignore
	notify
)

// ie is a mandatory information element of a message.
type ie struct {
	id          int64
	name        string
	criticality criticality
	value       value
}

// value points at a message's field, and codes it as the contents of an IE.
type value interface {
	encode(w *per.Writer) error
	decode(b []byte) error
}

// The identifiers are those of TS 36.413 9.3.6. Each IE has the same criticality in all our messages.

func mmeUEIDIE(v *uint32) ie          { return ie{0, "MME-UE-S1AP-ID", reject, (*mmeUEID)(v)} }
func causeIE(v *Cause) ie             { return ie{2, "Cause", ignore, v} }
func enbUEIDIE(v *uint32) ie          { return ie{8, "eNB-UE-S1AP-ID", reject, (*enbUEID)(v)} }
func taiIE(v *location.TAI) ie        { return ie{67, "TAI", ignore, (*tai)(v)} }
func requestTypeIE(v *RequestType) ie { return ie{98, "RequestType", ignore, v} }
func cellIE(v *location.Cell) ie      { return ie{100, "EUTRAN-CGI", ignore, (*cell)(v)} }
func lppaIE(v *LPPaPDU) ie            { return ie{147, "LPPa-PDU", reject, v} }
func routingIDIE(v *uint8) ie         { return ie{148, "Routing-ID", reject, (*routingID)(v)} }

type mmeUEID uint32

type mmeUEIDWire struct {
	ID int64 `aper:"valueLB:0,valueUB:4294967295"`
}

func (id *mmeUEID) encode(w *per.Writer) error { return marshal(w, mmeUEIDWire{int64(*id)}) }

func (id *mmeUEID) decode(b []byte) error {
	wire, err := unmarshal[mmeUEIDWire](b)
	if err != nil {
		return err
	}
	*id = mmeUEID(wire.ID)
	return checkSize(b, ueIDSize(b))
}

type enbUEID uint32

type enbUEIDWire struct {
	ID int64 `aper:"valueLB:0,valueUB:16777215"`
}

const maxENBUEID = 1<<24 - 1

func (id *enbUEID) check() error {
	if *id > maxENBUEID {
		return fmt.Errorf("%d does not fit in 24 bits", *id)
	}
	return nil
}

func (id *enbUEID) encode(w *per.Writer) error {
	if err := id.check(); err != nil {
		return err
	}
	return marshal(w, enbUEIDWire{int64(*id)})
}

func (id *enbUEID) decode(b []byte) error {
	wire, err := unmarshal[enbUEIDWire](b)
	if err != nil {
		return err
	}
	*id = enbUEID(wire.ID)
	if err := id.check(); err != nil { // aper does not check bounds as it reads.
		return err
	}
	return checkSize(b, ueIDSize(b))
}

// ueIDSize is the size that an encoded UE identity claims: its first two bits count the octets that
// follow, less one (X.691 11.5.7.4).
func ueIDSize(b []byte) int { return 2 + int(b[0]>>6) }

type routingID uint8

type routingIDWire struct {
	ID int64 `aper:"valueLB:0,valueUB:255"`
}

func (id *routingID) encode(w *per.Writer) error { return marshal(w, routingIDWire{int64(*id)}) }

func (id *routingID) decode(b []byte) error {
	wire, err := unmarshal[routingIDWire](b)
	if err != nil {
		return err
	}
	*id = routingID(wire.ID)
	return checkSize(b, 1)
}

func (p *LPPaPDU) encode(w *per.Writer) error {
	w.OctetString(*p)
	return nil
}

func (p *LPPaPDU) decode(b []byte) error {
	r := per.NewReader(b)
	*p = bytes.Clone(r.OctetString("contents"))
	return finish(&r, "contents")
}

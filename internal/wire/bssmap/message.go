// Package bssmap reads and writes the three messages by which an MSC has a BSC locate a
// handset (TS 48.008 3.2.1.71 to 3.2.1.73). TS 49.031 codes most of their elements.
package bssmap

import (
	"errors"
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/location"
)

// Message is a *Request, a *Response or an *Abort.
type Message interface {
	write(w *writer)
	read(id byte, value []byte) error
}

// Request is PERFORM LOCATION REQUEST, for the current geographic location.
type Request struct {
	// Cell is left out unless it is of GERAN, and read only as a whole CGI.
	Cell         location.Cell       `json:",omitzero"`
	Client       location.ClientType `json:",omitzero"`
	HighPriority bool                `json:",omitzero"`
	// QoS loses its class, which BSSMAP does not carry.
	QoS      location.QoS  `json:",omitzero"`
	Velocity bool          `json:",omitzero"`
	IMSI     location.IMSI `json:",omitzero"`
	IMEI     location.IMEI `json:",omitzero"`
	// Assistance marks a request for assistance data or keys instead. It is only read.
	Assistance bool `json:",omitzero"`
}

// Response is PERFORM LOCATION RESPONSE.
type Response struct {
	// Fix has the Shape, the Velocity and the GERAN members of CS.
	Fix   location.Fix             `json:",omitzero"`
	Cause location.Optional[Cause] `json:",omitzero"`
	// Diagnostic may explain PositionMethodFailure.
	Diagnostic location.Optional[uint8] `json:",omitzero"`
	// Dropped says why elements were passed over: a bad one never costs the others. It is only read.
	Dropped []string
}

// Abort is PERFORM LOCATION ABORT. The BSC answers it with a Response.
type Abort struct{ Cause Cause }

// Message types (TS 48.008 3.2.2.1), and BSSAP's discriminator for them (TS 48.006 9.3).
const (
	typeRequest   = 0x2b
	typeResponse  = 0x2d
	typeAbort     = 0x2e
	discriminator = 0
)

// ErrOtherMessage is a BSSMAP message that is none of the three.
var ErrOtherMessage = errors.New("not a Perform Location message")

// Append appends a message from its type on. With an error it returns dst as it was.
func Append(dst []byte, m Message) ([]byte, error) {
	w := writer{out: dst}
	m.write(&w)
	if n := len(w.out) - len(dst); n > math.MaxUint8 {
		w.fail(fmt.Errorf("the message has %d octets, and BSSAP carries %d", n, math.MaxUint8))
	}
	if w.err != nil {
		return dst, fmt.Errorf("bssmap: %w", w.err)
	}
	return w.out, nil
}

// Decode reads a message from its type on, or from the two octets of BSSAP before that.
// It passes over unknown elements and repeats (TS 48.008 3.1.19), and keeps nothing of b.
func Decode(b []byte) (Message, error) {
	m, err := decode(b)
	if err != nil {
		return nil, fmt.Errorf("bssmap: %w", err)
	}
	return m, nil
}

func decode(b []byte) (Message, error) {
	if len(b) >= 2 && b[0] == discriminator {
		if int(b[1]) != len(b)-2 {
			return nil, fmt.Errorf("BSSAP announces %d octets, and %d follow", b[1], len(b)-2)
		}
		b = b[2:]
	}
	if len(b) == 0 || len(b) > math.MaxUint8 {
		return nil, fmt.Errorf("the message has %d octets, want 1 to %d", len(b), math.MaxUint8)
	}
	switch b[0] {
	case typeRequest:
		m := new(Request)
		return m, errors.Join(readElements(b[1:], m, idLocationType)...)
	case typeAbort:
		m := new(Abort)
		return m, errors.Join(readElements(b[1:], m, idCause)...)
	case typeResponse:
		m := new(Response)
		faults := readElements(b[1:], m)
		if len(faults) > 0 && m.Fix.Shape.IsZero() && !m.Cause.Set {
			return nil, errors.Join(faults...)
		}
		for _, fault := range faults {
			m.Dropped = append(m.Dropped, fault.Error())
		}
		return m, nil
	}
	return nil, fmt.Errorf("type %#02x is %w", b[0], ErrOtherMessage)
}

func (m *Request) write(w *writer) {
	w.out = append(w.out, typeRequest)
	w.element(idLocationType, currentLocation)
	if m.Cell.Kind == location.GERANCell {
		w.cell(m.Cell)
	}
	if m.Client != location.ClientUnspecified {
		w.client(m.Client)
	}
	if m.HighPriority {
		w.element(idPriority, highestPriority)
	} else {
		w.element(idPriority, normalPriority)
	}
	w.qos(m.QoS, m.Velocity) // It must be there whenever a location is asked for.
	if m.IMSI != "" {
		w.identity(idIMSI, identityIMSI, string(m.IMSI))
	}
	if m.IMEI != "" {
		w.imei(m.IMEI)
	}
}

func (m *Request) read(id byte, value []byte) (err error) {
	switch id {
	case idLocationType:
		m.Assistance = value[0] != currentLocation
	case idCell:
		m.Cell, err = readCell(value)
	case idClientType:
		m.Client = readClient(value[0])
	case idPriority:
		m.HighPriority = value[0] == highestPriority
	case idQoS:
		m.QoS, m.Velocity, err = readQoS(value)
	case idIMSI:
		m.IMSI, err = readIdentity[location.IMSI](value)
	case idIMEI:
		m.IMEI, err = readIdentity[location.IMEI](value)
	}
	return err
}

func (m *Response) write(w *writer) {
	w.out = append(w.out, typeResponse)
	var methods location.CSMethods
	if m.Fix.CS != nil {
		methods = *m.Fix.CS
	}
	w.element(idEstimate, m.Fix.Shape.AppendOctets(nil)...)
	w.element(idPositioningData, methods.GERAN...)
	if m.Cause.Set && m.Diagnostic.Set {
		w.element(idCause, byte(m.Cause.Value), m.Diagnostic.Value)
	} else if m.Cause.Set {
		w.element(idCause, byte(m.Cause.Value))
	}
	w.element(idVelocity, m.Fix.Velocity.AppendOctets(nil)...)
	w.element(idGANSSData, methods.GERANGANSS...)
}

func (m *Response) read(id byte, value []byte) (err error) {
	switch id {
	case idEstimate:
		m.Fix.Shape, err = location.ParseShape(value)
	case idVelocity:
		m.Fix.Velocity, err = location.ParseVelocity(value)
	case idPositioningData, idGANSSData:
		if m.Fix.CS == nil {
			m.Fix.CS = new(location.CSMethods)
		}
		if own := append([]byte(nil), value...); id == idGANSSData {
			m.Fix.CS.GERANGANSS = own
		} else {
			m.Fix.CS.GERAN = own
		}
	case idCause:
		if m.Cause = location.Some(Cause(value[0])); len(value) > 1 {
			m.Diagnostic = location.Some(value[1])
		}
	}
	return err
}

func (m *Abort) write(w *writer) {
	w.out = append(w.out, typeAbort)
	w.element(idCause, byte(m.Cause))
}

func (m *Abort) read(id byte, value []byte) error {
	if id == idCause {
		m.Cause = Cause(value[0])
	}
	return nil
}

package sls

import (
	"errors"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

func (d *decoder) connectionOriented() *ConnectionOriented {
	m, r := new(ConnectionOriented), &d.value
	// All three are optional in the ASN.1, but mandatory in TS 29.171 7.3.4.
	d.begin(1<<ieCorrelationID|1<<iePayloadType|1<<ieAPDU, 0)
	for d.next() {
		switch d.id {
		case ieCorrelationID:
			store(d, &m.CorrelationID, readCorrelationID(r))
		case iePayloadType:
			store(d, &m.Payload, readEnum(r, 2, LPPa))
		case ieAPDU:
			store(d, &m.APDU, readAPDU(r))
		}
	}
	return m
}

func (e *encoder) connectionOriented(m *ConnectionOriented) {
	e.begin(ProcedureConnectionOriented, initiating)
	writeCorrelationID(e.ie(ieCorrelationID), m.CorrelationID)
	writeEnum(e.ie(iePayloadType), m.Payload, 2, LPPa)
	writeAPDU(e.ie(ieAPDU), m.APDU)
}

func (d *decoder) connectionless(kind pduKind) *Connectionless {
	m, r := &Connectionless{Returned: kind == unsuccessful}, &d.value
	d.begin(1<<ieSource|1<<ieDestination|1<<ieAPDU, 1<<ieReturnErrorRequest|1<<ieReturnErrorCause)
	for d.next() {
		switch d.id {
		case ieSource:
			store(d, &m.Source, readNetworkElement(r))
		case ieDestination:
			store(d, &m.Destination, readNetworkElement(r))
		case ieAPDU:
			store(d, &m.APDU, readAPDU(r))
		case ieReturnErrorRequest:
			store(d, &m.ReturnOnError, !r.Bool("value")) // "yes" is 0
		case ieReturnErrorCause:
			m.Returned = true // even if the cause is unreadable: an error must not bounce
			store(d, &m.ReturnCause, readOptionalEnum(r, 5, ReturnCongestion))
		}
	}
	m.ReturnOnError = m.ReturnOnError && !m.Returned // TS 29.171 7.4.20
	return m
}

func (e *encoder) connectionless(m *Connectionless) {
	kind := initiating
	if m.Returned || m.ReturnCause != ReturnUnspecified {
		kind = unsuccessful
	}
	e.begin(ProcedureConnectionless, kind)
	writeNetworkElement(e.ie(ieSource), m.Source)
	writeNetworkElement(e.ie(ieDestination), m.Destination)
	writeAPDU(e.ie(ieAPDU), m.APDU)
	if m.ReturnOnError && kind == initiating { // an error never asks for another (TS 29.171 7.4.20)
		e.ie(ieReturnErrorRequest).Bool(false) // "yes" is 0
	}
	if m.ReturnCause != ReturnUnspecified {
		writeOptionalEnum(e.ie(ieReturnErrorCause), m.ReturnCause, 5, ReturnCongestion)
	}
}

var errEmpty = errors.New("empty")

func readAPDU(r *per.Reader) APDU {
	apdu := r.OctetString("value")
	if len(apdu) == 0 {
		r.Fail("value", errEmpty)
	}
	return apdu
}

func writeAPDU(w *per.Writer, apdu APDU) {
	if len(apdu) == 0 {
		w.Fail("value", errEmpty)
	}
	w.OctetString(apdu)
}

package slg

import (
	"cmp"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
)

// The values of Location-Event that EPS treats apart (TS 29.172 7.4.20).
const (
	sgsnOnlyEvent = 5 // deferred MO-LR TTTP initiation
	handoverTo5GC = 7
)

var reportEvents = enumeration[location.ReportEvent]{
	location.EmergencyOrigination, location.EmergencyRelease, location.MobileOriginated,
	location.EmergencyHandover, location.DeferredResponse, sgsnOnlyEvent: location.EventUnspecified,
	location.DelayedResponse, handoverTo5GC: location.EmergencyHandover,
}

func decodeLocationReportRequest(h avp.Header, body []byte) (Message, *RequestError) {
	m := &LocationReportRequest{Header: newHeader(h)}
	p := &m.Report
	var fault *RequestError
	var event uint32
	var amf string
	r := readStrictly(body, &fault)
	for r.next() {
		switch {
		case r.headerMember(&m.Header), r.identityMember(&p.UE), r.positionMember(position{&p.Fix, &p.Cell, &m.AgeMinutes}):
		case r.id == locationEvent:
			if event = r.bounded(0, handoverTo5GC); event == sgsnOnlyEvent {
				r.refuse(InvalidAVPValue, "event 5 does not apply to EPS")
			}
		case r.id == referenceNumber:
			p.Reference, m.LongReference = r.reference()
		case r.id == amfInstanceID:
			amf = r.text()
		default:
			r.reportMember(p)
		}
	}
	r.requireHeader()
	r.require(locationEvent)
	r.requireIdentity(p.UE, body)
	p.Event = reportEvents[event]
	if event == handoverTo5GC {
		p.Node = location.Node{Kind: location.NodeAMF, Name: amf}
	}
	return m, fault
}

func (r *reader) reportMember(p *location.Report) {
	switch r.id {
	case clientName:
		p.Client.Name = r.name(nameString)
	case serviceTypeID:
		p.Client.ServiceType = location.Some(r.number())
	case pseudonymIndicator:
		p.Pseudonym = r.boolean()
	case qosClass:
		p.QoSClass = qosClasses.read(r)
	case servingNode:
		if node := r.servingNode(); !node.IsZero() && p.Node.Kind != location.Node1xRTT {
			p.Node = node
		}
	case oneXRTTCellID:
		// It outweighs Serving-Node, which may name the 1xRTT MSC beside it.
		if cell := r.copyOfData(); cell != nil {
			p.Node = location.Node{Kind: location.Node1xRTT, ReferenceCell: cell}
		}
	case gmlcAddress:
		p.HomeGMLC = r.address()
	case deferredData, delayedData:
		r.ending(p)
	}
}

// ending reads Deferred-MT-LR-Data or Delayed-Location-Reporting-Data (7.4.54, 7.4.60).
func (r *reader) ending(p *location.Report) {
	members := r.enter()
	for members.next() {
		switch members.id {
		case deferredLocationType:
			p.Events = location.Events(members.number())
		case terminationCause:
			p.Termination = terminations.readOr(&members, location.TerminatedByError) // 7.4.55
		case servingNode:
			p.Node = members.servingNode()
		}
	}
	if r.id == deferredData {
		members.require(deferredLocationType)
	}
}

func (m *LocationReportRequest) encode(dst []byte) ([]byte, error) {
	if m == nil {
		return dst, errNilMessage
	}
	p := &m.Report
	to5GC := p.Event == location.EmergencyHandover && p.Node.Kind == location.NodeAMF
	w := beginRequest(dst, CommandLocationReport, &m.Header)
	switch {
	case p.Event == location.EventUnspecified:
		w.fail(locationEvent, "missing")
	case to5GC:
		w.number(locationEvent, handoverTo5GC)
	default:
		reportEvents.write(&w, locationEvent, p.Event)
	}
	w.name(clientName, nameString, p.Client.Name)
	w.identity(p.UE, p.Event.IsEmergency())
	w.estimate(position{&p.Fix, &p.Cell, &m.AgeMinutes})
	w.numberIf(p.Client.ServiceType.Set, serviceTypeID, p.Client.ServiceType.Value)
	w.numberIf(p.Pseudonym, pseudonymIndicator, 1)
	qosClasses.writeIfSet(&w, qosClass, p.QoSClass)
	if p.Event != location.DeferredResponse && p.Event != location.DelayedResponse {
		w.servingNode(&p.Node)
	}
	w.reference(p.Reference, m.LongReference)
	if p.Event == location.DeferredResponse {
		g := w.open(deferredData)
		w.number(deferredLocationType, uint32(p.Events))
		w.ending(p.Termination, &p.Node)
		w.close(g)
	}
	w.address(p.HomeGMLC)
	w.serverCell(&p.Fix)
	if p.Node.Kind == location.Node1xRTT && len(p.Node.ReferenceCell) > 0 {
		w.octets(oneXRTTCellID, p.Node.ReferenceCell)
	}
	if p.Event == location.DelayedResponse {
		g := w.open(delayedData)
		w.ending(cmp.Or(p.Termination, location.TerminatedNormally), &p.Node)
		w.close(g)
	}
	w.addressAndPressure(&p.Fix)
	if to5GC {
		w.text(amfInstanceID, p.Node.Name)
	}
	return w.end(&m.Header)
}

// ending writes the cause, and the UE's new node with the one cause that allows it (7.4.54).
func (w *writer) ending(cause location.Termination, node *location.Node) {
	terminations.writeIfSet(w, terminationCause, cause)
	if cause == location.TerminatedForRestart {
		w.servingNode(node)
	}
}

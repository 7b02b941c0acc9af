package slg

import (
	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
)

const (
	highestPriority      = 0         // every other value is normal (TS 29.172 7.4.5)
	maxUncertaintyCode   = 0x7f      // the higher bits are ignored (7.4.7)
	knownShapes          = 1<<11 - 1 // 7.4.12
	delayedReportingFlag = 1 << 2    // of PLR-Flags (7.4.52)
)

func decodeProvideLocationRequest(h avp.Header, body []byte) (Message, *RequestError) {
	m := &ProvideLocationRequest{Header: newHeader(h)}
	var fault *RequestError
	r := readStrictly(body, &fault)
	r.departures = &m.Departures
	for r.next() {
		switch {
		case r.headerMember(&m.Header), r.identityMember(&m.Request.Target):
		case r.id == referenceNumber:
			m.Request.Deferred.Reference, m.LongReference = r.reference()
		default:
			r.requestMember(&m.Request)
		}
	}
	r.requireHeader()
	r.require(locationType, clientType)
	if m.Request.Client.Type == location.ClientValueAdded && m.Request.Type != location.CancelDeferred {
		r.require(clientName) // The user may be asked to consent to this client.
	}
	r.expect(NoClientName, clientName)
	r.requireIdentity(m.Request.Target, body)
	if triggerCount(&m.Request.Deferred) > 1 {
		r.refuseTriggers(body)
	}
	return m, fault
}

func (r *reader) requestMember(q *location.Request) {
	switch r.id {
	case locationType:
		q.Type = locationTypes.read(r)
	case clientName:
		q.Client.Name = r.name(nameString)
	case clientType:
		q.Client.Type = clientTypes.read(r)
	case requestorName:
		q.Client.Requestor = r.name(requestorIDString)
	case priority:
		q.HighPriority = r.number() == highestPriority
	case qos:
		q.QoS = r.qos()
	case velocityRequested:
		q.Velocity = r.boolean()
	case supportedShapes:
		q.Shapes = location.ShapeSet(r.number() & knownShapes)
	case serviceTypeID:
		q.Client.ServiceType = location.Some(r.number())
	case codeword:
		q.Client.Codeword = r.text()
	case privacyNonSession:
		q.Privacy.NonSession = r.privacy()
	case privacySession:
		q.Privacy.Session = r.privacy()
	case serviceSelection:
		q.Client.APN = r.text()
	case plrFlags:
		q.DelayedReporting = r.number()&delayedReportingFlag != 0
	default:
		r.deferredMember(&q.Deferred)
	}
}

func (m *ProvideLocationRequest) encode(dst []byte) ([]byte, error) {
	if m == nil {
		return dst, errNilMessage
	}
	q := &m.Request
	w := beginRequest(dst, CommandProvideLocation, &m.Header)
	locationTypes.write(&w, locationType, q.Type)
	w.identity(q.Target, false)
	name := q.Client.Name
	if name.Text == "" {
		// The group is required even so, and a format keeps it from being empty.
		name.Format = location.FormatLogicalName
	}
	w.name(clientName, nameString, name)
	clientTypes.write(&w, clientType, q.Client.Type)
	w.name(requestorName, requestorIDString, q.Client.Requestor)
	w.numberIf(q.HighPriority, priority, highestPriority)
	w.qos(q.QoS)
	w.numberIf(q.Velocity, velocityRequested, 1)
	w.numberIf(q.Shapes != 0, supportedShapes, uint32(q.Shapes&knownShapes))
	w.numberIf(q.Client.ServiceType.Set, serviceTypeID, q.Client.ServiceType.Value)
	w.text(codeword, q.Client.Codeword)
	w.privacy(privacyNonSession, q.Privacy.NonSession)
	w.privacy(privacySession, q.Privacy.Session)
	w.text(serviceSelection, q.Client.APN)

	d := &q.Deferred
	if triggerCount(d) > 1 {
		w.fail(deferredLocationType, severalTriggers)
	}
	w.numberIf(d.Events != 0, deferredLocationType, uint32(d.Events))
	w.reference(d.Reference, m.LongReference)
	w.areaTrigger(d.Area)
	w.address(d.HomeGMLC)
	w.numberIf(q.DelayedReporting, plrFlags, delayedReportingFlag)
	w.periodicTrigger(d.Periodic)
	w.networks(d.Networks)
	w.motionTrigger(d.Motion)
	return w.end(&m.Header)
}

func (r *reader) qos() location.QoS {
	var q location.QoS
	for members := r.enter(); members.next(); {
		switch members.id {
		case qosClass:
			q.Class = qosClasses.read(&members)
		case horizontalAccuracy:
			q.Horizontal = location.Some(location.HorizontalAccuracy(members.number() & maxUncertaintyCode))
		case verticalAccuracy:
			q.Vertical = location.Some(location.VerticalAccuracy(members.number() & maxUncertaintyCode))
		case verticalRequested:
			q.VerticalRequested = members.boolean()
		case responseTime:
			q.ResponseTime = responseTimes.read(&members)
		default:
			members.ignore()
		}
	}
	return q
}

func (w *writer) qos(q location.QoS) {
	if q == (location.QoS{}) {
		return
	}
	g := w.open(qos)
	qosClasses.writeIfSet(w, qosClass, q.Class)
	if q.Horizontal.Set {
		w.bounded(horizontalAccuracy, uint32(q.Horizontal.Value), 0, maxUncertaintyCode)
	}
	if q.Vertical.Set {
		w.bounded(verticalAccuracy, uint32(q.Vertical.Value), 0, maxUncertaintyCode)
	}
	w.numberIf(q.VerticalRequested, verticalRequested, 1)
	responseTimes.writeIfSet(w, responseTime, q.ResponseTime)
	w.close(g)
}

func (r *reader) privacy() location.PrivacyAction {
	var action location.PrivacyAction
	members := r.enter()
	for members.next() {
		if members.id == privacyCheck {
			action = privacyActions.read(&members)
		} else {
			members.ignore()
		}
	}
	members.require(privacyCheck)
	return action
}

func (w *writer) privacy(id attribute, action location.PrivacyAction) {
	if action == location.PrivacyUnspecified {
		return
	}
	g := w.open(id)
	privacyActions.write(w, privacyCheck, action)
	w.close(g)
}

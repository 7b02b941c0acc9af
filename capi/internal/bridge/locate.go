//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// These tables are indexed by the frozen numbers of mmelcs.h.
var (
	clientTypes = []location.ClientType{
		C.MMELCS_CLIENT_VALUE_ADDED: location.ClientValueAdded, C.MMELCS_CLIENT_EMERGENCY: location.ClientEmergency,
		C.MMELCS_CLIENT_OPERATOR: location.ClientOperator, C.MMELCS_CLIENT_LAWFUL_INTERCEPT: location.ClientLawfulIntercept,
	}
	privacyActions = []location.PrivacyAction{
		C.MMELCS_PRIVACY_UNSPECIFIED: location.PrivacyUnspecified, C.MMELCS_PRIVACY_ALLOWED: location.PrivacyAllowed,
		C.MMELCS_PRIVACY_NOTIFY: location.PrivacyNotify, C.MMELCS_PRIVACY_VERIFY_ALLOW_ON_SILENCE: location.PrivacyVerifyAllowOnSilence,
		C.MMELCS_PRIVACY_VERIFY_REFUSE_ON_SILENCE: location.PrivacyVerifyRefuseOnSilence, C.MMELCS_PRIVACY_NOT_ALLOWED: location.PrivacyNotAllowed,
	}
	locationTypes = []location.Type{
		C.MMELCS_LOCATION_CURRENT: location.Current, C.MMELCS_LOCATION_CURRENT_OR_LAST_KNOWN: location.CurrentOrLastKnown,
		C.MMELCS_LOCATION_INITIAL: location.Initial,
	}
	failures = []error{
		C.MMELCS_RESULT_DENIED: location.ErrDenied, C.MMELCS_RESULT_UNKNOWN_UE: location.ErrUnknownUE,
		C.MMELCS_RESULT_UNREACHABLE: location.ErrUnreachable, C.MMELCS_RESULT_BUSY: location.ErrBusy,
		C.MMELCS_RESULT_FAILED: location.ErrFailed, C.MMELCS_RESULT_UNSUPPORTED: location.ErrUnsupported,
	}
)

var errAnswersWaiting = failure{C.MMELCS_ERR_BUSY, errors.New("too many requests have an answer that is yet to be taken")}

// locate keeps room for the answer before it starts, so that none is ever dropped.
func (m *module) locate(pointer *C.mmelcs_request) error {
	var r reader
	in := load(&r, "request", pointer)
	request, tag := r.request(in), in.tag
	if r.err != nil {
		return r.err
	}
	m.intake.RLock()
	defer m.intake.RUnlock()
	if m.shuttingDown {
		return errShuttingDown
	}
	if m.untakenAnswers.Add(1) > maxAnswers {
		m.untakenAnswers.Add(-1)
		return errAnswersWaiting
	}
	m.locating.Go(func() {
		answer, err := m.lcs.Locate(context.Background(), request)
		m.notices(1).add(C.MMELCS_NOTICE_ANSWER, func(l *loan, out *C.mmelcs_message) {
			m.untakenAnswers.Add(-1)
			if out.text = l.text(answer.Explanation()); !answer.Target.IsZero() {
				out.node = l.node(&answer.Target)
			}
			out.answer = lend(l, C.mmelcs_answer{result: resultOf(err), tag: tag, cell: cellToC(answer.Cell), position: l.position(&answer.Fix)})
		})
	})
	return nil
}

func resultOf(err error) C.uint32_t {
	if err == nil {
		return C.MMELCS_RESULT_LOCATED
	}
	for number, kind := range failures {
		if errors.Is(err, kind) {
			return C.uint32_t(number)
		}
	}
	return C.MMELCS_RESULT_FAILED
}

func (r *reader) request(in *C.mmelcs_request) location.Request {
	request := location.Request{
		Target: r.identity("request.identity", &in.identity),
		Client: location.Client{
			Type:      choose(r, "request.client_type", clientTypes, in.client_type),
			Name:      location.Name{Text: r.text("request.client_name", in.client_name[:])},
			Requestor: location.Name{Text: r.text("request.requestor", in.requestor[:])},
			Codeword:  r.text("request.codeword", in.codeword[:]),
			Number:    location.MSISDN(r.text("request.client_number", in.client_number[:])),
			APN:       r.text("request.apn", in.apn.name[:]),
		},
		Type: choose(r, "request.location_type", locationTypes, in.location_type),
		Privacy: location.Privacy{
			NonSession: choose(r, "request.privacy", privacyActions, in.privacy),
			Session:    choose(r, "request.session_privacy", privacyActions, in.session_privacy),
		},
		Shapes:       location.ShapeSet(in.shapes),
		MaxAge:       time.Duration(min(in.max_age_ms, maxMilliseconds)) * time.Millisecond,
		HighPriority: in.flags&C.MMELCS_REQUEST_HIGH_PRIORITY != 0,
		Velocity:     in.flags&C.MMELCS_REQUEST_VELOCITY != 0,
	}
	if in.shapes > math.MaxUint16 {
		r.note(badArgument("request.shapes is %#x, which has bits that name no shape", in.shapes))
	}
	if in.flags&C.MMELCS_REQUEST_HAS_SERVICE_TYPE != 0 {
		request.Client.ServiceType = location.Some(uint32(in.service_type))
	}
	qos := &request.QoS
	qos.VerticalRequested = in.flags&C.MMELCS_REQUEST_ALTITUDE != 0 || in.vertical_m != 0
	if in.horizontal_m != 0 {
		qos.Horizontal = location.Some(location.HorizontalWithin(float64(in.horizontal_m)))
	}
	if in.vertical_m != 0 {
		qos.Vertical = location.Some(location.VerticalWithin(float64(in.vertical_m)))
	}
	if in.flags&C.MMELCS_REQUEST_LOW_DELAY != 0 {
		qos.ResponseTime = location.LowDelay
	}
	if in.flags&C.MMELCS_REQUEST_ASSURED != 0 {
		qos.Class = location.Assured
	}
	return request
}

// position returns NULL for a fix with no estimate.
func (l *loan) position(fix *location.Fix) *C.mmelcs_position {
	if fix.Shape.IsZero() {
		return nil
	}
	g, motion := fix.Shape.Geometry(), fix.Velocity.Motion()
	centre, radius := fix.Shape.Centre()
	const kmhPerMetreASecond = 3.6
	return lend(l, C.mmelcs_position{
		flags: flag(radius.Set, C.MMELCS_POSITION_HAS_RADIUS) | flag(g.Kind.HasAltitude(), C.MMELCS_POSITION_HAS_ALTITUDE) |
			flag(!fix.Velocity.IsZero(), C.MMELCS_POSITION_HAS_VELOCITY) | flag(fix.Accuracy == location.NotFulfilled, C.MMELCS_POSITION_MISSES_ACCURACY),
		latitude: C.double(centre.Latitude), longitude: C.double(centre.Longitude), radius_m: C.double(radius.Or(math.Inf(1))),
		altitude_m: C.double(g.Altitude), altitude_uncertainty_m: C.double(g.AltitudeUncertainty),
		speed_m_per_s: C.double(motion.Speed) / kmhPerMetreASecond, bearing: C.uint32_t(motion.Bearing),
		confidence: C.uint32_t(g.Confidence), time_ms: timeToC(fix.Time),
		estimate: l.bytes(fix.Shape.AppendOctets(nil)), positioning_data: l.bytes(fix.PositioningData),
		cell: cellToC(fix.Cell), civic_address: l.text(fix.CivicAddress), pressure_pa: C.uint64_t(fix.Pressure),
	})
}

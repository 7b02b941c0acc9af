package engine

import (
	"cmp"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// RequestOfHost is Request for the host itself, which may use any client type. No
// GMLC has read the subscriber's privacy settings for it, so what it leaves out must
// not mean "allowed", as it does on the wire (TS 29.172 6.2.2): the user is asked.
func (e *Engine) RequestOfHost(request location.Request, responder Responder) {
	request.Client.Type = cmp.Or(request.Client.Type, location.ClientValueAdded)
	if !e.machine().Privacy.RefuseWithoutIndicator {
		request.Privacy.NonSession = cmp.Or(request.Privacy.NonSession, location.PrivacyVerifyRefuseOnSilence)
	}
	if err := e.validateRequest(&request); err != nil {
		e.refuse(location.OwnHost, &request, responder, time.Now(), location.Unsupported, err.Error())
		return
	}
	e.admit(location.OwnHost, &request, responder, time.Now())
}

// validateRequest makes the checks that a decoder makes of a GMLC's request.
func (e *Engine) validateRequest(r *location.Request) error {
	switch {
	case r.Target.IsZero():
		return errors.New("the target needs an IMSI, an MSISDN or an IMEI")
	case r.Type == location.ActivateDeferred || r.Type == location.CancelDeferred || r.DelayedReporting || r.Deferred.Events != 0:
		return errors.New("deferred location and delayed reporting need a GMLC to report to")
	case r.Type > location.NotificationOnly:
		return errors.New("the location type does not exist")
	case r.Client.Type > location.ClientOperatorUEService:
		return errors.New("the client type does not exist")
	case max(r.Client.Name.Format, r.Client.Requestor.Format) > location.FormatSIPURL:
		return errors.New("the format of a name does not exist")
	case max(r.Privacy.NonSession, r.Privacy.Session) > location.PrivacyNotAllowed:
		return errors.New("the privacy action does not exist")
	case r.QoS.Horizontal.Value > 127 || r.QoS.Vertical.Value > 127:
		return errors.New("an accuracy is a code from 0 to 127, not metres")
	case r.QoS.ResponseTime > location.DelayTolerant || r.QoS.Class > location.Assured:
		return errors.New("the response time or the QoS class does not exist")
	case location.Identity{MSISDN: r.Client.Number}.Validate() != nil:
		return errors.New("the client's number is not 1 to 15 digits")
	case r.MaxAge < 0:
		return errors.New("the maximum age is negative")
	case r.Shapes>>(location.ScalableEllipsoid+1) != 0:
		return errors.New("the shapes hold a kind that does not exist")
	}
	return e.Reports.ValidateIdentity(r.Target)
}

// Closing reports whether Drain has begun.
func (e *Engine) Closing() bool { return e.closing.Load() }

package nasloc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/location"
)

// notifyActions is indexed by NotificationToMSUser (TS 29.002 17.7.1).
var notifyActions = [...]location.PrivacyAction{
	location.PrivacyNotify, location.PrivacyVerifyAllowOnSilence, location.PrivacyVerifyRefuseOnSilence,
}

// The named bits of DeferredLocationEventType are numbered as those of
// location.Events are. Motion has a bit string of its own.
const (
	areaEvents     = location.EnteringArea | location.LeavingArea | location.InsideArea
	notifiedEvents = areaEvents | location.PeriodicEvent
	motionBit      = 1
)

const (
	permissionDenied  = 0
	permissionGranted = 1
)

// decodeNotification reads a LocationNotificationArg (TS 24.080 4.4.2).
func decodeNotification(f field) location.Notification {
	action := notifyActions[f.Mandatory(0, "notificationType").Within(0, uint32(len(notifyActions)-1))]
	locationType := f.Mandatory(1, "locationType")
	n := location.Notification{
		Action: action,
		Type:   maptype.DecodeLocationType(locationType),
		Events: location.Events(locationType.Optional(1, "deferredLocationEventType").Bits()) & notifiedEvents,
		Client: location.Client{
			Number:      f.Optional(2, "lcsClientExternalID").Optional(0, "externalAddress").MSISDN(),
			Name:        maptype.DecodeName(f.Optional(3, "lcsClientName"), maptype.ClientName),
			Requestor:   maptype.DecodeName(f.Optional(4, "lcsRequestorID"), maptype.Requestor),
			Codeword:    maptype.DecodeName(f.Optional(5, "lcsCodeword"), maptype.Codeword).Text,
			ServiceType: maptype.DecodeServiceType(f.Optional(6, "lcsServiceTypeID")),
		},
	}
	if f.Optional(7, "deferredLocationExt").Bits()&motionBit != 0 {
		n.Events |= location.MotionEvent
	}
	if n.Type == location.Initial || n.Type == location.CancelDeferred {
		locationType.Unexpected(fmt.Errorf("%v is never notified", n.Type))
	}
	return n
}

// notifiedType returns what the UE is told of n, within the values that
// TS 24.080 4.4.2 allows in a notification.
func notifiedType(n *location.Notification) (location.Type, location.Events) {
	events := n.Events & (notifiedEvents | location.MotionEvent)
	switch {
	case n.Type == location.Initial:
		return location.CurrentOrLastKnown, 0
	case n.Type != location.ActivateDeferred:
		return n.Type, 0
	case events == 0 && n.Events&location.UEAvailable != 0:
		return location.Current, 0
	}
	return n.Type, events
}

func (w *writer) notification(n *location.Notification) {
	action := slices.Index(notifyActions[:], n.Action)
	if action < 0 {
		w.Fail("Action", fmt.Errorf("%v is never notified", n.Action))
	}
	w.Number(0, action)

	kind, events := notifiedType(n)
	if kind == location.CancelDeferred {
		w.Fail("Type", fmt.Errorf("%v is never notified", kind))
	}
	w.LocationType(ber.Context|1, kind, events&notifiedEvents)

	w.ExternalID(2, "Client.Number", n.Client.Number)
	w.Name(3, n.Client.Name, maptype.ClientName)
	w.Name(4, n.Client.Requestor, maptype.Requestor)
	w.Name(5, location.Name{Text: n.Client.Codeword}, maptype.Codeword)
	w.ServiceType(6, n.Client.ServiceType)
	if events&location.MotionEvent != 0 {
		w.Bits(7, motionBit, 1)
	}
}

// decodeVerification reads a LocationNotificationRes.
func decodeVerification(f field) Verification {
	response := f.Optional(0, "verificationResponse")
	switch {
	case !response.Present:
		return NoVerification
	case response.Number() == permissionGranted:
		return Granted
	}
	return Denied
}

func (w *writer) verification(v Verification) {
	switch v {
	case NoVerification:
	case Denied:
		w.Number(0, permissionDenied)
	case Granted:
		w.Number(0, permissionGranted)
	default:
		w.Fail("Verification", errors.New("is unknown"))
	}
}

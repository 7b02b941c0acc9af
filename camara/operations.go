package camara

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/location"
)

func (c *call) retrieve() (*answer, *problem) {
	body, refusal := decode[retrievalBody](c.body)
	if refusal != nil {
		return nil, refusal
	}
	q := query{api: retrievalAPI, device: body.Device, maxAge: body.MaxAge}
	if most := body.MaxSurface; most.set {
		if !isWhole(most.value, 1, math.MaxFloat64) {
			return nil, invalid("maxSurface must be a whole number of square metres, at least 1.")
		}
		q.qos.Horizontal = location.Some(location.HorizontalWithin(math.Sqrt(most.value / math.Pi)))
	}
	if refusal := q.check(); refusal != nil {
		return nil, refusal
	}
	fix, refusal := c.locate(&q)
	if refusal != nil {
		return nil, refusal
	}
	found := q.answer(&fix)
	if found.Area = areaOf(fix.Shape); body.MaxSurface.set && found.Area.surface() > body.MaxSurface.value {
		return nil, q.problem("UNABLE_TO_FULFILL_MAX_SURFACE", "The device could not be located within so small a surface.")
	}
	return found, nil
}

func (c *call) verify() (*answer, *problem) {
	body, refusal := decode[verificationBody](c.body)
	if refusal != nil {
		return nil, refusal
	}
	asked, refusal := body.Area.value.circle()
	if refusal != nil {
		return nil, refusal
	}
	q := query{api: verificationAPI, device: body.Device, maxAge: body.MaxAge}
	// These depend on the area alone, so they tell nothing of the device.
	switch refusal := q.check(); {
	case refusal != nil:
		return nil, refusal
	case asked.Radius < c.MinRadius:
		return nil, q.problem("INVALID_AREA", fmt.Sprintf("The area is too small: its radius must be at least %g metres.", c.MinRadius))
	case len(c.Coverage) > 0 && !slices.ContainsFunc(c.Coverage, asked.touches):
		return nil, q.problem("AREA_NOT_COVERED", "The area is outside the network's coverage.")
	}
	// The radius is the accuracy that the client expects, so a coarser stored fix will not do.
	q.qos.Horizontal = location.Some(location.HorizontalWithin(asked.Radius))
	fix, refusal := c.locate(&q)
	if refusal != nil {
		return nil, refusal
	}
	found := q.answer(&fix)
	found.Result, found.MatchRate = asked.match(fix.Shape)
	return found, nil
}

// query is what the two APIs have in common.
type query struct {
	api
	device member[device]
	maxAge member[float64]
	qos    location.QoS
}

func (q *query) check() *problem {
	if !isWhole(q.maxAge.value, 0, math.MaxFloat64) {
		refusal := invalid("maxAge must be a whole number of seconds, at least 0.")
		if q.api == verificationAPI && isWhole(q.maxAge.value, -math.MaxFloat64, 0) {
			refusal.Code = "OUT_OF_RANGE" // which retrieval does not have
		}
		return refusal
	}
	return q.device.value.check()
}

func (q *query) answer(fix *location.Fix) *answer {
	return &answer{Time: fix.Time.UTC().Format(time.RFC3339Nano), Device: deviceChosen{q.device.value.PhoneNumber.value}}
}

func (c *call) target(named *member[device]) (location.Identity, *problem) {
	number := location.MSISDN(strings.TrimPrefix(named.value.PhoneNumber.value, "+"))
	begins := func(prefix location.MSISDN) bool { return strings.HasPrefix(string(number), string(prefix)) }
	switch bound := !c.client.Device.IsZero(); {
	case bound && named.set:
		return location.Identity{}, unprocessable("UNNECESSARY_IDENTIFIER", "The access token names the device, so leave device out.")
	case bound:
		return c.client.Device, nil
	case !named.set:
		return location.Identity{}, unprocessable("MISSING_IDENTIFIER", "The access token names no device, so give device.phoneNumber.")
	case number == "":
		return location.Identity{}, unprocessable("UNSUPPORTED_IDENTIFIER", "Only device.phoneNumber is supported.")
	case len(c.client.NumberPrefixes) > 0 && !slices.ContainsFunc(c.client.NumberPrefixes, begins):
		return location.Identity{}, notApplicable()
	}
	return location.Identity{MSISDN: number}, nil
}

// locate is the one way to a position, stored or new, so consent always comes first. The
// fix that it returns has a bounded shape.
func (c *call) locate(q *query) (location.Fix, *problem) {
	target, refusal := c.target(&q.device)
	if refusal != nil {
		return location.Fix{}, refusal
	}
	request := location.Request{
		Target: target, Type: location.CurrentOrLastKnown, QoS: q.qos,
		Client:  location.Client{Type: c.client.Type, Name: location.Name{Text: c.client.Name}},
		Privacy: location.Privacy{NonSession: c.client.Privacy},
		// A bare point states no accuracy, and CAMARA has only areas.
		Shapes: location.Shapes(location.Circle, location.Ellipse, location.Polygon, location.Ellipsoid, location.Arc,
			location.HighAccuracyEllipse, location.HighAccuracyEllipsoid, location.ScalableEllipse, location.ScalableEllipsoid),
	}
	if q.maxAge.set {
		request.Type, request.MaxAge = location.Current, time.Duration(min(q.maxAge.value, math.MaxInt32))*time.Second
	}
	// The procedure runs on if the client hangs up, so it keeps its place in the quota.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(c.request.Context()), positiveOr(c.Wait, defaultWait))
	defer cancel()
	oldest := time.Now().Add(-request.MaxAge)
	found, err := c.locator.Locate(ctx, request)
	_, radius := found.Fix.Shape.Centre()
	switch {
	case errors.Is(err, location.ErrDenied):
		return location.Fix{}, denied("The location of this device is not permitted.")
	case errors.Is(err, location.ErrBusy), errors.Is(err, front.ErrClosed):
		return location.Fix{}, unavailable()
	case errors.Is(err, location.ErrUnknownUE):
		return location.Fix{}, &problem{http.StatusNotFound, "IDENTIFIER_NOT_FOUND", "No device here has this identifier."}
	case errors.Is(err, location.ErrUnsupported):
		return location.Fix{}, notApplicable()
	case err == nil && radius.Set && (!q.maxAge.set || !found.Fix.Time.Before(oldest)):
		return found.Fix, nil
	case q.maxAge.set:
		return location.Fix{}, q.problem("UNABLE_TO_FULFILL_MAX_AGE", "The network has no location of the device that is so recent.")
	}
	return location.Fix{}, q.problem("UNABLE_TO_LOCATE", "The network could not locate the device.")
}

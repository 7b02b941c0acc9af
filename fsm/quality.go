package fsm

import (
	"github.com/mmelcs/mmelcs/location"
)

var (
	notAccurate      = failure{location.PositioningFailed, inServer, "the estimate misses the assured accuracy"}
	shapeUnsupported = failure{location.PositioningFailed, inServer, "the estimate fits no shape that the client supports"}
)

func orderFor(request *location.Request) Order {
	return Order{
		Client:       request.Client.Type,
		HighPriority: request.HighPriority || rankOf(request) >= rankLawfulIntercept,
		Velocity:     request.Velocity,
		QoS:          request.QoS,
		Shapes:       request.Shapes,
		ServiceType:  request.Client.ServiceType,
	}
}

// judge returns a fix as the client that placed order may have it, or the
// failure that withholds it. The server's word on accuracy holds only for the
// order that the fix was made to, which is what own says.
func judge(made *location.Fix, own bool, order *Order) (location.Fix, failure) {
	fix, qos := *made, order.QoS
	if !order.Velocity {
		fix.Velocity = location.Velocity{}
	}
	if !own {
		fix.Accuracy = fulfilment(&fix, qos)
		if fix.Exact != nil {
			fix.Exact = new(*fix.Exact)
			fix.Exact.Achieved = ""
		}
	}
	if qos.Class == location.Assured { // TS 23.271 6.5.1
		unvouched := fix.Accuracy == location.FulfilmentUnknown && fulfilment(&fix, qos) == location.NotFulfilled
		if unvouched || fix.Accuracy == location.NotFulfilled {
			return location.Fix{}, notAccurate
		}
	}
	return fix, failure{}
}

func fulfilment(fix *location.Fix, qos location.QoS) location.Fulfilment {
	switch {
	case !qos.Horizontal.Set && (!qos.VerticalRequested || !qos.Vertical.Set):
		return location.FulfilmentUnknown // no accuracy was asked for
	case fix.Meets(qos):
		return location.Fulfilled
	default:
		return location.NotFulfilled
	}
}

// tailor judges a fix and puts it in a shape that the client listed. TS 29.172
// 6.3.2 forbids any other shape only in a deferred report. Converting the shape,
// and holding answers to the same rule, are our choice: a client that lists its
// shapes may be unable to read another.
func tailor(made *location.Fix, own bool, order *Order) (location.Fix, failure) {
	fix, why := judge(made, own, order)
	if why != (failure{}) {
		return fix, why
	}
	fix, fits := fix.Within(order.Shapes, order.Client == location.ClientEmergency)
	if !fits {
		return location.Fix{}, shapeUnsupported
	}
	return fix, failure{}
}

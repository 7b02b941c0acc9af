package engine

import (
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/callers"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// lookUpAttempts bounds how often a look-up is repeated because events overtook it.
const lookUpAttempts = 4

// resolve finds the UE that a request names: among the emergency callers if the
// law is behind the request, and otherwise by its strongest identity. A weaker
// one is tried next, but must not lead to another subscriber.
func (e *Engine) resolve(ctx context.Context, request *location.Request) (mmeadapter.UE, error) {
	host, target := e.config.Host, request.Target
	if client := request.Client.Type; client == location.ClientEmergency || client == location.ClientLawfulIntercept {
		if handle, given, found := e.callers.Find(target); found {
			ue, err := host.LookUp(ctx, mmeadapter.Query{Handle: handle})
			// A host that posted no end may have given the handle to another UE.
			caller := location.Identity{IMSI: given.IMSI, IMEI: given.IMEI}
			if !errors.Is(err, mmeadapter.ErrUnknownUE) && !contradicts(caller, ue.Identity) {
				ue.Handle = handle
				return ue, err
			}
		}
	}
	for _, key := range callers.Keys(target) {
		if key.IsZero() {
			continue
		}
		ue, err := host.LookUp(ctx, mmeadapter.Query{Identity: key})
		if errors.Is(err, mmeadapter.ErrUnknownUE) || err == nil && (contradicts(target, ue.Identity) || namesAnotherCall(request, ue.Identity)) {
			continue
		}
		return ue, err
	}
	return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
}

// namesAnotherCall reports whether an emergency request names a handset that a UE
// with no call does not have. The GMLC has the IMEI from a call (TS 23.271 9.1.16,
// step 2), so the IMSI beside it may be what that caller only claimed.
func namesAnotherCall(request *location.Request, known location.Identity) bool {
	return request.Client.Type == location.ClientEmergency && contradicts(location.Identity{IMEI: request.Target.IMEI}, known)
}

// contradicts reports whether known is not the subscriber that target names. A
// subscriber may change handsets, so the IMEI counts only when it stands alone.
func contradicts(target, known location.Identity) bool {
	switch {
	case target.IMSI != "" && known.IMSI != "":
		return target.IMSI != known.IMSI
	case target.MSISDN != "" && known.MSISDN != "":
		return target.MSISDN != known.MSISDN
	default:
		return target.IMEI != "" && known.IMEI != "" && target.IMEI.Handset() != known.IMEI.Handset()
	}
}

// lookUp gets a machine the snapshot that it asked for.
func (ue *UE) lookUp(id fsm.LookUpID) {
	e := ue.engine
	ue.call("look-up", func(ctx context.Context) error {
		for attempt := 1; ; attempt++ {
			asked := e.freshness.Now()
			snapshot, err := e.config.Host.LookUp(ctx, mmeadapter.Query{Handle: ue.handle})
			if err != nil {
				return err
			}
			e.mu.Lock()
			// At the last attempt any snapshot will do, while the handle is the UE's.
			taken := attempt == lookUpAttempts || e.freshness.Fresh(ue.handle, asked)
			if taken && !ue.departed.Load() {
				ue.learnCaller(snapshot)
				ue.enqueueAndRun(input{event: fsm.LookedUp{ID: id, UE: snapshot, LastKnown: e.lastKnown.Find(&snapshot)}})
			}
			e.mu.Unlock()
			if taken {
				return nil
			}
		}
	}, func(why fsm.HostFailure) fsm.Event { return fsm.LookedUp{ID: id, Failure: why} })
}

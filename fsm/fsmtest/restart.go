package fsmtest

import "github.com/mmelcs/mmelcs/fsm"

// crash gives the current UE a new machine. Only its kept call survives.
func (r *run) crash(*args) {
	u := r.ue()
	u.Harness, u.pending = New(r.config, r.coverage), nil
	u.Advance(r.elapsed)
	// The new machine uses the same ids again, so scripts count from 1 again.
	u.lookUps, u.positionings, u.dialogues, u.downlinks, u.stopped, u.receipts = nil, nil, nil, nil, nil, nil
}

// keep stores a call as a store would, and returns the text of the effect.
func (u *subject) keep(call fsm.Call) string {
	u.kept = &call
	text := join("keep-call", when(call.Reported, "reported"), when(call.Reported && call.GMLC != defaultGMLC, "gmlc="+call.GMLC))
	if call.Initial != nil {
		text = join(text, u.fixText(call.Initial))
	}
	text = join(text, cellText(call.Cell), keysText(call.Keys), when(call.HandedOver, "handed-over"))
	if call.Target != nil {
		text = join(text, nodeText("target", *call.Target))
	}
	return text
}

func (u *subject) keptCall(a *args) fsm.Call {
	if u.kept == nil {
		a.fail("no call is kept: see config keep-calls")
		return fsm.Call{}
	}
	return *u.kept
}

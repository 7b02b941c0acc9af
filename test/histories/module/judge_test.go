package module_test

import "github.com/mmelcs/mmelcs/location"

func (h *history) judgeRequests() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.require(h.unanswered == 0, "%d requests never got an answer", h.unanswered)
	for number, answer := range h.located {
		h.judgeAnswer(number, &answer, false)
	}
}

func (h *history) judgeAnswer(number uint32, answer *location.Answer, hasAge bool) {
	if !answer.Target.IsZero() {
		h.requests[number-1].named++
	}
	located := !answer.Fix.IsZero() || !answer.Cell.IsZero() || hasAge
	h.require(!located || h.requests[number-1].consented, "answer %d has a position without consent", number)
}

// judgePositionings holds both servers to consent. A positioning with no number is for a
// call, or for the UE's own request.
func (h *history) judgePositionings() {
	positioned := map[location.IMSI]bool{}
	judge := func(server string, number uint32, imsi location.IMSI) {
		if positioned[imsi] = true; number != 0 {
			r := h.requests[number-1]
			h.require(r.consented && imsi == r.Identity.IMSI, "request %d reached the %s without consent", number, server)
		}
	}
	h.core.judgeWire(func(number uint32, imsi location.IMSI) { judge("outside server", number, imsi) })
	for _, request := range h.builtIn.Requests() {
		judge("built-in server", request.Order.ServiceType.Value, request.UE.Identity.IMSI)
	}
	for _, u := range h.users {
		got := u.Received()
		h.require(len(got.LPP)+len(got.LPPa) == 0 || positioned[u.Identity.IMSI], "UE %d got LPP or LPPa with no positioning", u.Handle())
	}
}

func (h *history) judgeReports(u *user) {
	for _, start := range u.Received().Starts {
		r := h.requests[start.Deferred.Reference.Value-1]
		h.require(r.consented && r.user == u, "operation 108 without consent for request %d", start.Deferred.Reference.Value)
	}
	var calls []location.ReportEvent
	for _, r := range h.core.reports(u.Identity.IMSI) {
		if r.Event == location.EmergencyOrigination && h.hasCells {
			h.require(!r.Fix.Shape.IsZero(), "UE %d's origination has no estimate, though its cell is in the table", u.Handle())
		}
		if r.Event.IsEmergency() {
			calls = append(calls, r.Event)
		} else if n := r.Reference.Value; !r.Fix.IsZero() || !r.Cell.IsZero() || r.hasAge {
			h.require(h.requests[n-1].consented && h.requests[n-1].user == u, "a report for request %d has a position without consent", n)
		}
	}
	h.require(u.accountsFor(calls), "UE %d's calls are reported as %v, want %v", u.Handle(), calls, u.owed)
}

// accountsFor reports whether the reports are those owed, but for handovers that an
// answer has told of (TS 23.271 9.4.5.4.2, step 8a).
func (u *user) accountsFor(reports []location.ReportEvent) bool {
	named := u.named
	for _, event := range u.owed {
		switch {
		case len(reports) > 0 && reports[0] == event:
			reports = reports[1:]
		case event == location.EmergencyHandover && named > 0:
			named--
		default:
			return false
		}
	}
	return len(reports) == 0
}

package module_test

import "github.com/mmelcs/mmelcs/location"

func (h *history) judgeRequests() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, e := range h.sessions {
		h.require(len(e.answers) == 1 || len(e.answers) == 0 && e.cuts < h.cuts, "request %d has %d answers", e.number, len(e.answers))
		for _, a := range e.answers {
			h.judgeAnswer(e.number, &a.Answer, a.AgeMinutes.Set)
		}
	}
	h.require(h.unanswered == 0, "%d calls of Locate never got an answer", h.unanswered)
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
	for _, order := range h.esmlc.Requests() {
		judge("E-SMLC", order.ServiceType.Value, order.IMSI)
	}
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
	seen := map[uint32]bool{}
	for _, r := range h.gmlc.Reports() {
		if r.Report.UE.IMSI != u.Identity.IMSI || seen[r.EndToEnd] && r.Retransmitted {
			continue
		}
		seen[r.EndToEnd] = true
		if r.Report.Event == location.EmergencyOrigination && h.hasCells {
			h.require(!r.Report.Fix.Shape.IsZero(), "UE %d's origination has no estimate, though its cell is in the table", u.Handle())
		}
		if r.Report.Event.IsEmergency() {
			calls = append(calls, r.Report.Event)
		} else if n := r.Report.Reference.Value; !r.Report.Fix.IsZero() || !r.Report.Cell.IsZero() || r.AgeMinutes.Set {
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

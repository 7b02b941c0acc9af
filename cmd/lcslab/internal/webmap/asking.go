package webmap

import (
	"context"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// LocatorFunc makes a camara.Locator of a function.
type LocatorFunc func(context.Context, location.Request) (location.Answer, error)

// Locate calls f.
func (f LocatorFunc) Locate(ctx context.Context, request location.Request) (location.Answer, error) {
	return f(ctx, request)
}

// Watch returns a Locator that puts its requests on the board. It is for an MME's HTTP clients.
func (b *Board) Watch(module camara.Locator) camara.Locator {
	return LocatorFunc(func(ctx context.Context, request location.Request) (location.Answer, error) {
		settle := b.open(request, "HTTP", "Locate", "Answer")
		var answer location.Answer
		done := make(chan error, 1)
		// The procedure outlives a client that gives up, and an intercept must stay hidden to its end.
		go func() {
			var err error
			if answer, err = module.Locate(context.WithoutCancel(ctx), request); answer.Result == location.ResultUnspecified {
				settle(nil, err)
			} else {
				settle(&slg.ProvideLocationAnswer{Answer: answer}, nil)
			}
			done <- err
		}()
		select {
		case err := <-done:
			return answer, err
		case <-ctx.Done():
			return location.Answer{}, ctx.Err()
		}
	})
}

// Ask shows a request that a GMLC sends. settle takes its answer, or the reason why there is none.
func (b *Board) Ask(request location.Request) (settle func(*slg.ProvideLocationAnswer, error)) {
	return b.open(request, "SLg", requestLabel, answerLabel)
}

func (b *Board) open(request location.Request, on, asked, answered string) func(*slg.ProvideLocationAnswer, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	p := b.requested(request, rung{Interface: on, Label: asked})
	return func(reply *slg.ProvideLocationAnswer, err error) {
		if err != nil {
			reply = &slg.ProvideLocationAnswer{Answer: location.Answer{Reason: err.Error()}}
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		b.answered(p, reply, rung{Interface: on, FromMME: true, Label: answered})
	}
}

// Report shows a report that a GMLC has acknowledged.
func (b *Board) Report(report *slg.LocationReportRequest) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if p := b.reported(report); p != nil {
		b.climb(p, rung{Interface: "SLg", FromMME: true, Label: reportLabel + report.Report.Event.String()})
		b.climb(p, rung{Interface: "SLg", Label: reportAnswerLabel + slg.Success.String()})
	}
}

// EmergencyReport is an lcs.Config.OnEmergencyReport, through which an MME shows a call even if no GMLC hears of it.
func (b *Board) EmergencyReport(_ context.Context, report location.Report) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	p := b.called(&slg.LocationReportRequest{Report: report})
	b.climb(p, rung{Interface: "host", Label: "Report made: " + report.Event.String()})
	return nil
}

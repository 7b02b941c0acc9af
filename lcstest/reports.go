package lcstest

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/slg"
)

// ReportReply is how a GMLC answers one report. The zero value acknowledges at once.
type ReportReply struct {
	// Code defaults to slg.Success.
	Code   slg.ResultCode
	Delay  time.Duration
	Silent bool
}

// SetBehaviour chooses the reply to each later report; nil restores the default. The
// function sees one peer's reports in turn, and must not block.
func (g *GMLC) SetBehaviour(behaviour func(*slg.LocationReportRequest) ReportReply) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.behaviour = behaviour
}

// SetReply gives every later report the same reply.
func (g *GMLC) SetReply(reply ReportReply) {
	g.SetBehaviour(func(*slg.LocationReportRequest) ReportReply { return reply })
}

// NextReport waits for the oldest report that it has not yet returned.
func (g *GMLC) NextReport(ctx context.Context) (*slg.LocationReportRequest, error) {
	return g.reports.next(ctx, g.life)
}

// Reports returns the reports that are remembered, oldest first, with retransmissions
// and however they were answered.
func (g *GMLC) Reports() []*slg.LocationReportRequest { return g.reports.all() }

func (g *GMLC) serve(request *diameter.Request) {
	message, err := slg.Decode(request.Message)
	var refusal *slg.RequestError
	if errors.As(err, &refusal) {
		if raw, err := refusal.AppendAnswer(nil, g.config.Host, g.config.Realm); err == nil {
			g.sendAnswer(request, raw)
		}
		return
	}
	switch m := message.(type) {
	case *slg.LocationReportRequest:
		g.takeReport(request, m)
	case *slg.ProvideLocationRequest:
		g.answer(request, &slg.ProvideLocationAnswer{Header: m.Reply(g.config.Host, g.config.Realm), Code: slg.CommandUnsupported})
	}
}

func (g *GMLC) takeReport(request *diameter.Request, report *slg.LocationReportRequest) {
	g.mu.Lock()
	behaviour := g.behaviour
	g.mu.Unlock()
	var reply ReportReply
	if behaviour != nil {
		reply = behaviour(report)
	}
	answer := &slg.LocationReportAnswer{Header: report.Reply(g.config.Host, g.config.Realm), Code: cmp.Or(reply.Code, slg.Success)}
	switch {
	case reply.Silent:
	case reply.Delay <= 0:
		g.answer(request, answer)
	default:
		g.delayed.Go(func() {
			if sleep(g.life, reply.Delay) {
				g.answer(request, answer)
			}
		})
	}
	g.reports.add(report)
}

func (g *GMLC) answer(request *diameter.Request, answer slg.Message) {
	if raw, err := slg.Append(nil, answer); err == nil {
		g.sendAnswer(request, raw)
	}
}

func (g *GMLC) sendAnswer(request *diameter.Request, raw []byte) {
	defer g.config.Tracer.hold()()
	_ = request.Answer(raw, true) // A peer that has gone will send the request again.
}

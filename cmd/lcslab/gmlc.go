package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/jsonline"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/smlc"
)

const (
	// linkPoll is how often the links are looked at, since their changes are not announced.
	linkPoll = 20 * time.Millisecond
	// maxOpenRequests is how many requests may await their answers before stdin is left unread.
	maxOpenRequests = 256
)

var gmlcCommand = command{
	name:      "gmlc",
	arguments: "[--listen URL] [FLAG...] [URL]",
	summary:   "Act as a GMLC that takes reports and sends requests",
	details: `It is gmlc.lab.example. It dials the MME or relay at URL, and again whenever the link fails. With
neither URL nor --listen, it dials ` + defaultSLgURL + `. It prints "ready" on stdout once it
listens or has connected, and runs until SIGINT or SIGTERM. It prints each report as a line of
JSON with "event", and then acknowledges it. Each answer is a line with "request".

` + requestHelp(),
	example: "echo periodic 001010000000001 3 60s | lcslab gmlc tcp://127.0.0.1:3868",
	define:  defineGMLC,
}

func defineGMLC(flags *flag.FlagSet) action {
	gmlc := clientFlags(flags, time.Minute)
	flags.Func("listen", "accept any Diameter peer on `URL`", func(text string) (err error) {
		gmlc.config.Listen, err = urlArgument([]string{text})
		return err
	})
	site := webFlags(flags, "the map")
	var cells string
	textFlag(flags, "cells", "draw the cell table in `FILE` on the map", &cells)
	return func(ctx context.Context, std streams, args []string) error {
		url, err := urlArgument(args)
		if err != nil {
			return err
		}
		config := gmlc.config
		if url != "" || config.Listen == "" {
			config.Dial = []string{cmp.Or(url, defaultSLgURL)}
		}
		s := &station{out: lab.NewLineWriter(std.out), log: newLogger(std, zerolog.InfoLevel), timeout: gmlc.timeout, site: site}
		if cells != "" {
			if s.cells, err = smlc.Open(cells); err != nil {
				return fmt.Errorf("--cells: %w", err)
			}
		}
		if err := site.open(nil); err != nil {
			return err
		}
		defer site.close()
		return s.serve(ctx, std, config)
	}
}

// station is the GMLC of "lcslab gmlc". Every report passes through takeReport, and every request through ask.
type station struct {
	link    *lcstest.GMLC
	out     io.Writer
	log     zerolog.Logger
	timeout time.Duration
	ready   sync.Once
	site    *web
	cells   *smlc.Server
}

func (s *station) serve(ctx context.Context, std streams, config lcstest.GMLCConfig) (err error) {
	ctx, stop := untilSignal(ctx)
	defer stop()
	// Until takeReport is in place, "too busy" leaves a report with the MME.
	config.Keep, config.Reply = -1, lcstest.ReportReply{Code: slg.TooBusy}
	if s.link, err = lcstest.NewGMLC(config); err != nil {
		return fmt.Errorf("cannot act as a GMLC: %w", cmp.Or(errors.Unwrap(err), err))
	}
	defer disconnect(s.link)
	s.link.SetBehaviour(s.takeReport)
	s.serveMap(std)
	if url := s.link.URL(); url != "" {
		s.log.Info().Str("url", url).Msg("listening for SLg")
		s.sayReady()
	}
	// A read of stdin cannot be cancelled, so nothing waits for this goroutine.
	go s.readRequests(ctx, std)
	s.watchLinks(ctx)
	return nil
}

func (s *station) sayReady() { s.ready.Do(func() { fmt.Fprintln(s.out, "ready") }) }

// takeReport acknowledges only what it has printed, so that the MME keeps the rest.
func (s *station) takeReport(report *slg.LocationReportRequest) lcstest.ReportReply {
	s.sayReady()
	if err := jsonline.Report(report).Print(s.out); err != nil {
		s.log.Error().Err(err).Msg("cannot print a report, so the MME keeps it")
		return lcstest.ReportReply{Code: slg.TooBusy}
	}
	if board := s.site.board; board != nil {
		board.Report(report)
	}
	return lcstest.ReportReply{}
}

// ask sends a request once a peer is up, and prints its outcome.
func (s *station) ask(ctx context.Context, o order) (answer *slg.ProvideLocationAnswer, err error) {
	if board := s.site.board; board != nil {
		settle := board.Ask(o.request)
		defer func() { settle(answer, err) }()
	}
	connecting, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	if s.link.WaitConnected(connecting) != nil {
		err = fmt.Errorf("no peer connected within %v", s.timeout)
	} else {
		answer, err = exchange(ctx, s.link, o.peer, o.request, s.timeout)
	}
	line := jsonline.Asked(o.name, o.request)
	switch {
	case err == nil:
		s.sayReady()
		line = line.With(answer)
	case ctx.Err() != nil:
		return nil, errInterrupted
	default:
		line.Error = err.Error()
	}
	if err := line.Print(s.out); err != nil {
		s.log.Error().Err(err).Msg("cannot print an answer")
	}
	return answer, err
}

// readRequests lets immediate requests overlap. Any other is answered before the next line
// is read, so that a cancellation cannot overtake its activation.
func (s *station) readRequests(ctx context.Context, std streams) {
	var parser requestParser
	open := make(chan struct{}, maxOpenRequests)
	for line, err := range lab.Commands(ctx, std.in) {
		var o order
		if err == nil {
			o, err = parser.parse(line)
		}
		switch {
		case errors.Is(err, flag.ErrHelp):
			for text := range strings.Lines(requestHelp()) {
				fmt.Fprint(std.log, text)
			}
		case err != nil:
			fmt.Fprintln(std.log, "lcslab: gmlc: stdin:", err)
		case o.request.Deferred.Reference.Set:
			_, _ = s.ask(ctx, o) // ask has printed the outcome.
		default:
			open <- struct{}{}
			go func() {
				_, _ = s.ask(ctx, o)
				<-open
			}()
		}
	}
}

// watchLinks logs each change of the links until ctx ends.
func (s *station) watchLinks(ctx context.Context) {
	tick := time.NewTicker(linkPoll)
	defer tick.Stop()
	var before []string
	var lastCause string
	for ctx.Err() == nil {
		peers := s.link.Peers()
		for _, peer := range peers {
			if !slices.Contains(before, peer) {
				s.log.Info().Str("peer", peer).Msg("connected")
				s.sayReady()
				lastCause = ""
			}
		}
		for _, peer := range before {
			if !slices.Contains(peers, peer) {
				s.log.Info().Str("peer", peer).Msg("disconnected")
			}
		}
		before = peers
		if err := s.link.LinkError(); err != nil && err.Error() != lastCause {
			lastCause = err.Error()
			s.log.Warn().Err(err).Msg("cannot connect, and will dial again")
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
		}
	}
}

package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"net"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/console"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/ops"
)

const (
	defaultSLgURL = "tcp://127.0.0.1:3868"
	// firstDialWait bounds how long "ready" waits for the first dial of each E-SMLC.
	firstDialWait = time.Second
	// closeWait bounds how long a peer can hold up the exit.
	closeWait = 3 * time.Second
)

var mmeCommand = command{
	name:      "mme",
	arguments: "[FLAG...]",
	summary:   "Run the module in a simulated MME, for your own GMLC and E-SMLC",
	details: `It is mme.lab.example in realm lab.example. gmlc.lab.example is the one allowed peer, for every
client type, and gets the reports. It prints "ready" on stdout once it listens, logs to stderr,
and runs until quit, SIGINT or SIGTERM. A call that is still up then is not reported as released,
until the next start with the same --state. What --config leaves out keeps these defaults.
SIGHUP reads --config and --cells again, and a mistake in either changes nothing.

A URL is tcp://HOST:PORT or sctp://HOST[,HOST...]:PORT. On SLs over TCP, each PDU follows its
length in four big-endian octets.

Subscriber N has IMSI 00101000000000N, MSISDN 1202555010N and IMEI 3520990000000N, and is in
cell 0x0019B01 of PLMN 001-01:
  1  Connected; grants consent; answers LPP, and its eNB answers LPPa
  2  Idle; answers paging from cell 0x0019B02, then as 1
  3  Idle; never answers paging
  4  Connected; denies consent
  5  Connected; never answers a notification
  6  Connected; supports neither notification nor LPP
  7  Detached
  8  In power saving until wake, then as 1
  9  As 1, in cell 0x1234567 of PLMN 310-410
A handset without a SIM has IMEI 49015420323751, and exists only during its emergency call.
The nine are subscribed to every kind of MO-LR. With a cell table, each stands inside its cell
as the table has it, and the UE and its eNB measure from there.

Commands come one a line on stdin, where UE is an IMSI or an IMEI:
` + console.Help() + `
The outcome of molr or event is one line on stdout once it is known: the command, a colon, and
"ok", "ok, at POSITION" or "failed: CAUSE".`,
	example: "echo emergency 001010000000001 | lcslab mme --esmlc tcp://127.0.0.1:9082 --pcap mme.pcap",
	define:  defineMME,
}

func defineMME(flags *flag.FlagSet) action {
	var config lcs.Config
	var path, cells string
	textFlag(flags, "config", "read the library's YAML configuration from `FILE`; flags override it", &path)
	flags.Func("slg-listen", "accept Diameter peers on `URL`; repeatable (default "+defaultSLgURL+")", func(url string) error {
		config.Listen = append(config.Listen, url)
		return nil
	})
	flags.Func("esmlc", "connect to the E-SMLC at `URL`; repeatable, with ids 1, 2, ...", func(url string) error {
		if len(config.ESMLCs) == math.MaxUint8 {
			return errors.New("at most 255 E-SMLCs have an id")
		}
		config.ESMLCs = append(config.ESMLCs, lcs.ESMLC{ID: uint8(len(config.ESMLCs) + 1), URLs: []string{loopbackByDefault(url)}})
		return nil
	})
	textFlag(flags, "cells", "run the built-in location server on the cell table in `FILE`: alone, or behind any --esmlc", &cells)
	timers, defaults := &config.Timers, config.Timers.WithDefaults()
	durationFlag(flags, "paging-timeout",
		fmt.Sprintf("wait this `DURATION` for a paged UE (default %v)", defaults.Paging), &timers.Paging)
	durationFlag(flags, "notify-timeout",
		fmt.Sprintf("wait this `DURATION` for the answer to a notification (default %v)", defaults.Notification), &timers.Notification)
	durationFlag(flags, "positioning-timeout",
		fmt.Sprintf("wait this `DURATION` for the E-SMLC (default %v for low delay, otherwise %v)", defaults.LowDelay, defaults.DelayTolerant),
		&timers.LowDelay, &timers.DelayTolerant)
	durationFlag(flags, "report-within",
		"report an emergency call within this `DURATION`, with what is at hand (default: 2s with --cells, otherwise when positioning ends)",
		&config.Emergency.ReportWithin)
	durationFlag(flags, "reclaim",
		fmt.Sprintf("after a restart, release the stored calls after this `DURATION` (default %v)", config.Limits.WithDefaults().Reclaim),
		&config.Limits.Reclaim)
	file, state, scrapes := captureFlag(flags), stateFlag(flags), metricsFlag(flags)
	site := webFlags(flags, "the map and the CAMARA APIs")

	return func(ctx context.Context, std streams, args []string) error {
		if len(args) > 0 {
			return usagef("unexpected argument %q; commands come on stdin", args[0])
		}
		read := func() (lcsyaml.Settings, error) { return mmeSettings(path, cells, config) }
		settings, err := read()
		if err != nil {
			return err
		}
		settings.Config.Logger = newLogger(std, settings.LogLevel)
		if err := site.open(lab.Subscribers()); err != nil {
			return err
		}
		defer site.close()
		// The folder comes first: a second process must not empty the capture of the first.
		return cmp.Or(*state, stateFolder(settings.StateDir)).with(std, func(store ops.Store) error {
			settings.Config.Store = store
			return scrapes.with(func(listener net.Listener) error {
				return file.record(func(capture *pcap.Writer) error { return serveMME(ctx, std, settings, read, capture, listener, site) })
			})
		})
	}
}

// serveMME runs until it is told to stop. read gives the settings again.
func serveMME(ctx context.Context, std streams, settings lcsyaml.Settings, read func() (lcsyaml.Settings, error),
	capture *pcap.Writer, scrapes net.Listener, site *web,
) error {
	ctx, stop := untilSignal(ctx)
	defer stop()

	config, hangUps := settings.Config, catchHangUps()
	log, level := logs.Adjustable(config.Logger)
	simulated := lcstest.HostConfig{Subscribers: lab.Subscribers(), Cells: settings.Cells, Keep: -1}
	if capture != nil {
		config.Tap = func(packet lcs.Packet) { lab.RecordPacket(capture, packet) }
		simulated.Tracer = lcstest.NewTracer(func(trace lcstest.Trace) { lab.RecordTrace(capture, trace) })
	}
	site.watchMME(&config, &simulated, capture)
	host := lcstest.NewHost(simulated)
	defer host.Close()
	module, err := lcs.New(config, host)
	if err != nil {
		return err
	}
	host.PostTo(module.Post)
	settings.HTTP.Logger = log
	apis, err := camara.Listen(site.watch(module), settings.HTTP)
	if err != nil {
		return errors.Join(err, module.Close(ctx))
	}
	defer apis.Close(context.Background())
	logAPIs(log, apis)
	if scrapes != nil {
		defer serveMetrics(scrapes, module.Status, log).Close()
	}
	for _, url := range module.ListenURLs() {
		log.Info().Str("url", url).Msg("listening for SLg")
	}
	site.serveMME(config.OriginHost, module, settings.Cells, std.log, log)
	awaitFirstDials(ctx, module)
	fmt.Fprintln(std.out, "ready")

	// A read of stdin cannot be cancelled, so nothing waits for this goroutine.
	commands := console.New(host, std.out)
	commands.Status, commands.Quit = module.Status, stop
	commands.Trace = module.Trace
	go commands.Serve(ctx, std.in, std.log)
	reloadOnHangUp(ctx, hangUps, log, func() error {
		next, err := read()
		if err == nil {
			err = apis.Reconfigure(next.HTTP, func() error { return settings.Reload(module, next) })
		}
		if err == nil {
			logAPIs(log, apis)
		}
		if level.Follow(settings.Config.Logger); err == nil && settings.Cells != nil {
			log.Info().Int("cells", settings.Cells.Len()).Msg("read the cell table again")
		}
		return err
	})
	stop() // A second signal ends the process at once.

	closing, cancel := context.WithTimeout(context.Background(), closeWait)
	defer cancel()
	if err := module.Close(closing); err != nil {
		log.Warn().Err(err).Msg("stopped with work left undone")
	}
	return nil
}

func logAPIs(log zerolog.Logger, apis *camara.Server) {
	if address := apis.Addr(); address != nil {
		log.Info().Stringer("address", address).Msg("listening for the CAMARA APIs")
	}
}

// awaitFirstDials lets a call made straight after "ready" find the E-SMLCs that are there.
func awaitFirstDials(ctx context.Context, module *lcs.Module) {
	ctx, cancel := context.WithTimeout(ctx, firstDialWait)
	defer cancel()
	lab.Await(ctx, func() bool {
		return !slices.ContainsFunc(module.Status().Links, func(link ops.Link) bool {
			return link.Interface == ops.SLs && !link.Up && link.LastError == ""
		})
	})
}

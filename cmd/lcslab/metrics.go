package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/metrics"
	"github.com/mmelcs/mmelcs/ops"
)

// scrapeWait bounds each step of a scrape, and the silence between two.
const scrapeWait = 30 * time.Second

// metricsAddress is the value of --metrics as HOST:PORT, or empty.
type metricsAddress string

func metricsFlag(flags *flag.FlagSet) *metricsAddress {
	address := new(metricsAddress)
	flags.Func("metrics", "serve Prometheus metrics at http://`ADDR`/metrics; PORT or :PORT is on loopback", func(text string) error {
		parsed, err := listenAddress(text)
		*address = metricsAddress(parsed)
		return err
	})
	return address
}

// listenAddress reads PORT, :PORT or HOST:PORT. Without a host it is on loopback.
func listenAddress(text string) (string, error) {
	if !strings.Contains(text, ":") {
		text = ":" + text
	}
	host, port, err := net.SplitHostPort(text)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return "", errors.New("want PORT or HOST:PORT, such as 9090")
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

// with runs serve with the bound address, or with nil if none was asked for.
func (a metricsAddress) with(serve func(net.Listener) error) error {
	if a == "" {
		return serve(nil)
	}
	listener, err := net.Listen("tcp", string(a))
	if err != nil {
		return fmt.Errorf("--metrics: %w", err)
	}
	defer listener.Close()
	return serve(listener)
}

// serveMetrics answers scrapes until the server that it returns is closed.
func serveMetrics(listener net.Listener, status func() ops.Status, log zerolog.Logger) *http.Server {
	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics.NewCollector(status, nil),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: routes, ReadTimeout: scrapeWait, WriteTimeout: scrapeWait, ErrorLog: stdlog.New(log, "", 0)}
	log.Info().Str("url", "http://"+listener.Addr().String()+"/metrics").Msg("serving metrics")
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error().Err(err).Msg("metrics are no longer served")
		}
	}()
	return server
}

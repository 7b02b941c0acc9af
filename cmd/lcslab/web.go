package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	stdlog "log"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/webmap"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

const (
	tokenVariable = "LCSLAB_TOKEN"
	// clientWait bounds the reading of a request, and the silence between two.
	clientWait     = 30 * time.Second
	maxHeaderBytes = 16 << 10
)

// web is the value of --http and --tiles, and once it is open, what they started.
type web struct {
	address string
	tiles   webmap.Tiles

	// board is nil if there is no map.
	board    *webmap.Board
	listener net.Listener
	server   *http.Server
	tokens   camara.Tokens
	// link opens the page. It holds the token only if the tool made one.
	link string
}

func webFlags(flags *flag.FlagSet, what string) *web {
	w := new(web)
	flags.Func("http", "serve "+what+" at `ADDR`, for the token in "+tokenVariable+" or a new one; PORT or :PORT is on loopback",
		func(text string) (err error) {
			w.address, err = listenAddress(text)
			return err
		})
	flags.Func("tiles", "draw the map on tiles from `URL`, with {z}, {x} and {y}; their server learns where you look", w.tiles.Set)
	return w
}

// open binds the address, if there is one. The caller must call close.
func (w *web) open(subscribers []lcstest.Subscriber) (err error) {
	if w.address == "" {
		if w.tiles != (webmap.Tiles{}) {
			return usagef("--tiles is for the map, which needs --http")
		}
		return nil
	}
	token, fragment := os.Getenv(tokenVariable), ""
	if token == "" {
		token = rand.Text()
		fragment = "#token=" + token
	}
	client := camara.Client{
		Name: "lcslab", Type: location.ClientValueAdded, Privacy: location.PrivacyVerifyRefuseOnSilence,
		Scopes: []camara.Scope{camara.ScopeRetrieve, camara.ScopeVerify},
	}
	if err := w.tokens.Replace(camara.Token{Secret: token, Client: client}); err != nil {
		return fmt.Errorf("%s: %w", tokenVariable, err)
	}
	if w.listener, err = net.Listen("tcp", w.address); err != nil {
		return fmt.Errorf("--http: %w", err)
	}
	bound := w.listener.Addr().(*net.TCPAddr).AddrPort()
	host := bound.Addr().Unmap().String()
	if bound.Addr().Unmap().IsUnspecified() {
		host = "localhost"
	}
	w.link = "http://" + net.JoinHostPort(host, strconv.Itoa(int(bound.Port()))) + "/" + fragment
	var identities []location.Identity
	for _, subscriber := range subscribers {
		identities = append(identities, subscriber.Identity)
	}
	w.board = webmap.NewBoard(identities)
	return nil
}

func (w *web) close() {
	if w.server != nil {
		// Requests have their answers by now, which only need to go out.
		ctx, cancel := context.WithTimeout(context.Background(), disconnectWait)
		defer cancel()
		_ = w.server.Shutdown(ctx)
		w.server.Close()
	}
	if w.listener != nil {
		w.listener.Close()
	}
}

// serve answers until close, and prints the link on out. routes holds what is served beside the map.
func (w *web) serve(page webmap.Config, routes *http.ServeMux, out io.Writer, log zerolog.Logger) {
	page.Board, page.Authorize, page.Tiles = w.board, w.tokens.Authorize, w.tiles
	routes.Handle("/", webmap.Handler(page))
	w.server = &http.Server{
		Handler: routes, ReadTimeout: clientWait, WriteTimeout: webmap.LocateWait + clientWait,
		MaxHeaderBytes: maxHeaderBytes, ErrorLog: stdlog.New(log, "", 0),
	}
	if !w.listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		log.Warn().Msg("--http has no TLS, so the token and the positions cross the network in the clear")
	}
	fmt.Fprintln(out, "The map is at", w.link)
	go func() {
		if err := w.server.Serve(w.listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error().Err(err).Msg("HTTP is no longer served")
		}
	}()
}

// watchMME lets the board see an MME that is about to start, beside any capture.
func (w *web) watchMME(config *lcs.Config, host *lcstest.HostConfig, capture *pcap.Writer) {
	if w.board == nil {
		return
	}
	tap := config.Tap
	config.OnEmergencyReport = w.board.EmergencyReport
	config.Tap = func(packet lcs.Packet) {
		if tap != nil {
			tap(packet)
		}
		w.board.Packet(packet)
	}
	host.Tracer = lcstest.NewTracer(func(trace lcstest.Trace) {
		if capture != nil {
			lab.RecordTrace(capture, trace)
		}
		w.board.Trace(trace)
	})
}

// watch puts the requests of HTTP clients on the board, if there is one.
func (w *web) watch(module *lcs.Module) camara.Locator {
	if w.board == nil {
		return module
	}
	return w.board.Watch(module)
}

// serveMME serves the map and the CAMARA APIs of a module, if --http asked for them.
func (w *web) serveMME(role string, module *lcs.Module, cells *smlc.Server, out io.Writer, log zerolog.Logger) {
	if w.board == nil {
		return
	}
	locator, routes := w.watch(module), http.NewServeMux()
	apis := camara.New(locator, camara.Config{Authorize: w.tokens.Authorize})
	routes.Handle(camara.RetrievePath, apis)
	routes.Handle(camara.VerifyPath, apis)
	hint := fmt.Sprintf("Locate a subscriber above, or type “emergency %s” in lcslab's terminal.", lab.Subscribers()[0].Identity.IMSI)
	w.serve(webmap.Config{Role: role, Hint: hint, Locator: locator, Cells: cells}, routes, out, log)
}

package webmap

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

const (
	maxBody = 1 << 10
	// maxLocating bounds the page's requests that wait for an answer.
	maxLocating = 16
	// LocateWait covers paging, the user's consent and a slow fix.
	LocateWait = 2 * time.Minute
)

//go:embed page
var embedded embed.FS

// Config says what a page shows, and to whom.
type Config struct {
	Board *Board
	// Role names the process in the page's heading, and Hint says how to make something happen in it.
	Role, Hint string
	// Authorize admits a request to all of the data, and names the client that the box asks as.
	Authorize func(*http.Request) (camara.Client, bool)
	// Locator serves the page's box. Its requests reach the board through Board.Watch or Board.Ask.
	Locator camara.Locator
	// Cells may be nil.
	Cells *smlc.Server
	Tiles Tiles
}

// Tiles is the URL template of a tile server. The zero value is none.
type Tiles struct{ template, origin string }

// The origin goes into the Content-Security-Policy, so it may hold nothing that has a meaning there.
var tileOrigin = regexp.MustCompile(`^(https?://[A-Za-z0-9.-]+(?::[0-9]+)?)/`)

// Set takes a template such as https://tiles.example/{z}/{x}/{y}.png.
func (t *Tiles) Set(template string) error {
	match := tileOrigin.FindStringSubmatch(template)
	if match == nil || !strings.Contains(template, "{z}") || !strings.Contains(template, "{x}") || !strings.Contains(template, "{y}") {
		return errors.New("want a URL such as https://tiles.example/{z}/{x}/{y}.png")
	}
	*t = Tiles{template, match[1]}
	return nil
}

type handler struct {
	Config
	locating, searching chan struct{}
}

// Handler serves the page, which holds no data, to anyone, and its data under /map/ for the token.
func Handler(config Config) http.Handler {
	h := &handler{config, make(chan struct{}, maxLocating), make(chan struct{}, 1)}
	page, _ := fs.Sub(embedded, "page") // The name is fixed and valid.
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(page))
	routes.Handle("GET /map/state", h.guard(h.state))
	routes.Handle("GET /map/cells", h.guard(h.cells))
	routes.Handle("POST /map/locate", h.guard(h.locate))
	policy := "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; " +
		"frame-ancestors 'none'; require-trusted-types-for 'script'; " + strings.TrimSpace("img-src 'self' "+config.Tiles.origin)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		routes.ServeHTTP(w, r)
	})
}

func (h *handler) guard(serve http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if _, known := h.Authorize(r); !known {
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, http.StatusUnauthorized, "The token is missing or wrong.")
			return
		}
		serve(w, r)
	}
}

type stateView struct {
	Run         string              `json:"run"`
	Version     string              `json:"version"`
	Role        string              `json:"role"`
	Hint        string              `json:"hint"`
	Tiles       string              `json:"tiles,omitzero"`
	Subscribers []location.Identity `json:"subscribers,omitzero"`
	Procedures  []procedure         `json:"procedures"`
	// Ladder is that of the procedure Chosen, less the Dropped rungs in its middle.
	Chosen  uint64 `json:"chosen,omitzero"`
	Ladder  []rung `json:"ladder,omitzero"`
	Dropped int    `json:"dropped,omitzero"`
}

// state sends the board, newest first, unless the page has this version already.
func (h *handler) state(w http.ResponseWriter, r *http.Request) {
	chosen, _ := strconv.ParseUint(r.URL.Query().Get("chosen"), 10, 64) // Anything else chooses none.
	view, changed := h.Board.view(chosen, r.URL.Query().Get("have"))
	if !changed {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	view.Role, view.Hint, view.Tiles = h.Role, h.Hint, h.Tiles.template
	respond(w, http.StatusOK, view)
}

func (b *Board) view(chosen uint64, have string) (view stateView, changed bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	view = stateView{Run: b.run, Version: fmt.Sprint(b.run, "-", b.version, "-", chosen), Subscribers: b.subscribers, Procedures: []procedure{}}
	if view.Version == have {
		return view, false
	}
	for _, p := range slices.Backward(b.procedures) {
		view.Procedures = append(view.Procedures, *p)
		if p.ID == chosen {
			view.Chosen, view.Ladder, view.Dropped = chosen, slices.Clone(p.rungs), p.dropped
		}
	}
	return view, true
}

type locateBody struct {
	UE location.Identity `json:"ue"`
	// Metres is the accuracy to ask for, or zero for any.
	Metres uint16 `json:"metres"`
}

// reply is the outcome of a request, or the reason for a refusal.
type reply struct {
	Message string `json:"message"`
	Located bool   `json:"located,omitzero"`
}

func (h *handler) locate(w http.ResponseWriter, r *http.Request) {
	var body locateBody
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&body); err != nil {
		refuse(w, http.StatusBadRequest, clip("The request cannot be read: "+err.Error()))
		return
	}
	if body.UE.IsZero() {
		refuse(w, http.StatusBadRequest, "Give an IMSI, a phone number or an IMEI.")
		return
	}
	if err := body.UE.Validate(); err != nil {
		refuse(w, http.StatusBadRequest, clip(err.Error()))
		return
	}
	select {
	case h.locating <- struct{}{}:
		defer func() { <-h.locating }()
	default:
		refuse(w, http.StatusTooManyRequests, "Too many requests are waiting. Try again shortly.")
		return
	}
	client, _ := h.Authorize(r)
	request := location.Request{
		Target:  body.UE,
		Client:  location.Client{Type: client.Type, Name: location.Name{Text: client.Name, Format: location.FormatLogicalName}},
		Privacy: location.Privacy{NonSession: client.Privacy},
	}
	if body.Metres > 0 {
		request.QoS.Horizontal = location.Some(location.HorizontalWithin(float64(body.Metres)))
	}
	ctx, cancel := context.WithTimeout(r.Context(), LocateWait)
	defer cancel()
	answer, err := h.Locator.Locate(ctx, request)
	if err != nil && answer.Result == location.ResultUnspecified {
		refuse(w, http.StatusBadGateway, clip("No answer: "+err.Error()))
		return
	}
	respond(w, http.StatusOK, reply{explain(answer), answer.Result == location.Success})
}

func refuse(w http.ResponseWriter, status int, reason string) {
	respond(w, status, reply{Message: reason})
}

func respond[T stateView | cellsView | reply](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // It fails only when the client has gone.
}

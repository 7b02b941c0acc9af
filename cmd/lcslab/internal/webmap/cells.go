package webmap

import (
	"math"
	"net/http"
	"strconv"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

// maxCells is as many as a browser draws smoothly.
const maxCells = 1000

type cellView struct {
	ID        location.Cell              `json:"id"`
	Latitude  float64                    `json:"latitude"`
	Longitude float64                    `json:"longitude"`
	Azimuth   location.Optional[float64] `json:"azimuth,omitzero"`
	Beamwidth float64                    `json:"beamwidth,omitzero"`
	Range     float64                    `json:"range,omitzero"`
}

type cellsView struct {
	Cells []cellView `json:"cells"`
	// InView counts those that were left out too.
	InView int `json:"inView"`
}

// window is a part of the map, in degrees.
type window struct{ west, south, east, north float64 }

func (h *handler) cells(w http.ResponseWriter, r *http.Request) {
	var view window
	for name, edge := range map[string]*float64{"west": &view.west, "south": &view.south, "east": &view.east, "north": &view.north} {
		var err error
		if *edge, err = strconv.ParseFloat(r.URL.Query().Get(name), 64); err != nil || math.IsNaN(*edge) {
			refuse(w, http.StatusBadRequest, "Give west, south, east and north in degrees.")
			return
		}
	}
	// Each search reads the whole table, so they take turns and leave the MME its cores.
	select {
	case h.searching <- struct{}{}:
		found := view.search(h.Cells)
		<-h.searching
		respond(w, http.StatusOK, found)
	case <-r.Context().Done():
	}
}

// search returns the cells whose site or range is in the window, or an even sample of them.
func (v window) search(table *smlc.Server) cellsView {
	found, stride := cellsView{Cells: []cellView{}}, 1
	if table == nil {
		return found
	}
	for c := range table.Cells() {
		if !v.reachedBy(c) {
			continue
		}
		if found.InView%stride == 0 && len(found.Cells) == maxCells {
			for i := range maxCells / 2 {
				found.Cells[i] = found.Cells[2*i]
			}
			found.Cells, stride = found.Cells[:maxCells/2], 2*stride
		}
		if found.InView%stride == 0 {
			found.Cells = append(found.Cells, cellView{c.ID, c.Site.Latitude, c.Site.Longitude, c.Azimuth, c.Beamwidth, c.Range})
		}
		found.InView++
	}
	return found
}

func (v window) reachedBy(c smlc.Cell) bool {
	const metresPerDegree = 111_195
	reach := c.Range / metresPerDegree
	if c.Site.Latitude+reach < v.south || c.Site.Latitude-reach > v.north {
		return false
	}
	reach /= math.Cos(c.Site.Latitude * math.Pi / 180)
	return c.Site.Longitude+reach >= v.west && c.Site.Longitude-reach <= v.east
}

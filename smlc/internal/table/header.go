package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
)

// A role is what a column holds.
type role int

const (
	mcc role = iota
	mnc
	plmn
	eci
	cellID // the whole identity or, beside an eNB ID, the cell's number within it
	sector
	enb
	nci
	gnb
	gnbLength
	lac
	area // OpenCelliD's: a LAC or a TAC, as the radio says
	sac
	latitude
	longitude
	northSouth
	eastWest
	azimuth
	beamwidth
	reach
	radio
	samples
	roles
)

// titles lists each role's titles as sheet.Name gives them. If a header has two of one
// role, the earlier group wins, and within a group the column on the left.
var titles = [roles][]string{
	mcc:        {"mcc", "mobilecountrycode"},
	mnc:        {"mnc net", "mobilenetworkcode"},
	plmn:       {"plmn plmnid mccmnc"},
	eci:        {"eci ecgi", "eutrancellid eutrancellidentity eutracellid globalcellid longcid longcellid"},
	cellID:     {"cell cellid", "cellidentity cid ci"},
	sector:     {"localcellid localcell lcid lcrid cellnumber cellno", "sectorid", "sector sectornumber sectorno"},
	enb:        {"enb enbid enodeb enodebid lnbtsid"},
	nci:        {"nci ncgi", "nrcellidentity nrcellid nrcgi"},
	gnb:        {"gnb gnbid gnodeb gnodebid nrbtsid"},
	gnbLength:  {"gnbidlength gnblength gnbidbits gnbbits gnodebidlength"},
	lac:        {"lac locationareacode locationarea"},
	area:       {"area"},
	sac:        {"sac serviceareacode"},
	latitude:   {"latitude lat", "breite breitengrad latitud"},
	longitude:  {"longitude lon long lng", "länge laenge längengrad longitud"},
	northSouth: {"ns latns latdir latitudedirection lathemisphere latitudehemisphere latref latituderef"},
	eastWest:   {"ew lonew londir longdir longitudedirection lonhemisphere longitudehemisphere lonref longituderef"},
	azimuth:    {"azimuth azimut azi az", "bearing direction orientation heading"},
	beamwidth:  {"beamwidth hbw hpbw horizontalbeamwidth hbeamwidth"},
	reach:      {"range radius", "reichweite"},
	radio:      {"radio rat radiotype", "technology tech networktype system act"},
	samples:    {"samples"},
}

// A unit is a word that may follow a title.
type unit struct {
	words  string
	roles  []role
	metres float64
	hex    bool
}

var units = []unit{
	{words: "m meter meters metre metres", roles: []role{reach}, metres: 1},
	{words: "km kilometer kilometers kilometre kilometres", roles: []role{reach}, metres: 1000},
	{words: "mi mile miles", roles: []role{reach}, metres: 1609.344},
	{words: "ft feet", roles: []role{reach}, metres: 0.3048},
	{words: "hex hexadecimal", roles: []role{eci, cellID, sector, enb, nci, gnb, lac, sac}, hex: true},
	{words: "dec decimal 28bit 28bits 36bit 36bits", roles: []role{eci, cellID, sector, enb, nci, gnb, lac, sac}},
	{words: "deg degree degrees grad", roles: []role{latitude, longitude, azimuth, beamwidth}},
	{words: "dd dec decimal decimaldegrees decdeg dms wgs84 wgs84deg degwgs84", roles: []role{latitude, longitude}},
	{words: "n degn", roles: []role{latitude}},
	{words: "e dege", roles: []role{longitude}},
}

// A column is where a role stands in a row. Its index is -1 if the file lacks it.
type column struct {
	index, rank int
	unit        unit
}

// A layout is the columns of a file.
type layout struct {
	columns [roles]column
	// fields and width are those of the first row, without and with its padding.
	fields, width int
	// doubts are about titles that were passed over.
	doubts []string
}

func newLayout(row *sheet.Row, order ...role) *layout {
	l := &layout{fields: len(row.Fields), width: row.Width}
	for r := range roles {
		l.columns[r].index = slices.Index(order, r)
	}
	return l
}

func (l *layout) has(r role) bool { return l.columns[r].index >= 0 }

func (l *layout) uses(index int) bool {
	return slices.ContainsFunc(l.columns[:], func(c column) bool { return c.index == index })
}

// meaning is what a title says.
type meaning struct {
	role role
	column
}

// A glossary knows every title, with every unit that may follow it.
type glossary map[string]meaning

func newGlossary(withCS bool) glossary {
	g := glossary{}
	for r := range roles {
		if !withCS && (r == lac || r == area || r == sac) {
			continue
		}
		for rank, group := range titles[r] {
			for title := range strings.FieldsSeq(group) {
				g[title] = meaning{r, column{rank: 2 * rank}}
				for _, u := range units {
					if !slices.Contains(u.roles, r) {
						continue
					}
					for word := range strings.FieldsSeq(u.words) {
						g[title+word] = meaning{r, column{rank: 2*rank + 1, unit: u}}
					}
				}
			}
		}
	}
	return g
}

// qualified is added to the rank of a title like "Site latitude".
const qualified = 100

func (g glossary) find(name string) (meaning, bool) {
	if m, known := g[name]; known {
		return m, true
	}
	for _, prefix := range []string{"site", "cell", "antenna", "ant", "sector", "gps", "wgs84", "max", "maxcell", "coverage"} {
		if rest, has := strings.CutPrefix(name, prefix); has {
			if m, known := g[rest]; known && m.role >= latitude {
				m.rank += qualified
				return m, true
			}
		}
	}
	return meaning{}, false
}

// header returns the layout that a row names, and how many of its titles are known.
func (g glossary) header(row *sheet.Row) (l *layout, known int) {
	l = newLayout(row)
	for i, title := range row.Fields {
		name := sheet.Name(title)
		m, found := g.find(name)
		if !found {
			if strings.HasPrefix(name, "range") || strings.HasPrefix(name, "radius") || strings.HasPrefix(name, "azimut") {
				l.doubts = append(l.doubts, fmt.Sprintf("the column %.40q is not used, since its unit is unknown", title))
			}
			continue
		}
		known++
		m.index = i
		chosen := &l.columns[m.role]
		if chosen.index >= 0 {
			if m.rank < chosen.rank {
				*chosen, m.column = m.column, *chosen
			}
			l.doubts = append(l.doubts, fmt.Sprintf("column %d, %.40q, is used and not column %d, %.40q",
				chosen.index+1, row.Fields[chosen.index], m.index+1, row.Fields[m.index]))
			continue
		}
		*chosen = m.column
	}
	return l, known
}

// lack says why a header is not enough, if it is not.
func (l *layout) lack() error {
	switch {
	case !l.has(latitude) || !l.has(longitude):
		return errors.New("a header must name latitude and longitude, in WGS 84 degrees")
	case !l.has(eci) && !l.has(nci) && !l.has(sac) && !l.has(cellID) && (!l.has(enb) && !l.has(gnb) || !l.has(sector)):
		return errors.New("a header must name the cell: eci, or enb and sector; for NR, nci, or gnb and cell")
	case l.has(mcc) != l.has(mnc) && !l.has(plmn):
		return errors.New("a header must name both or neither of mcc and mnc")
	}
	return nil
}

// positional returns the layout of a row that has no header above it, or nil.
func positional(row *sheet.Row) *layout {
	const unused = roles
	_, namesRadio := otherRadio(row.Fields[0])
	switch n := len(row.Fields); {
	case n == 3:
		return newLayout(row, cellID, latitude, longitude)
	case n == 5:
		return newLayout(row, mcc, mnc, cellID, latitude, longitude)
	case row.Width == openCelliDWidth && namesRadio && row.Fields[0] != "":
		l := newLayout(row, radio, mcc, mnc, area, cellID, unused, longitude, latitude, reach, samples)
		l.fields, l.columns[reach].unit.metres = openCelliDWidth, 1
		return l
	}
	return nil
}

const openCelliDWidth = 14

package sbi

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// RANNode is a gNB or an ng-eNB, whose ID is Bits wide.
type RANNode struct {
	PLMN  location.PLMN
	ID    uint32
	Bits  uint8
	NgENB bool
}

// GlobalRANNodeID is a GlobalRanNodeId, of the two kinds that have NRPPa.
type GlobalRANNodeID struct {
	PLMN  PLMNID `json:"plmnId"`
	GNB   *GNBID `json:"gNbId,omitzero"`
	NgENB string `json:"ngeNbId,omitzero"`
}

// GNBID is a GNbId.
type GNBID struct {
	Bits  uint8  `json:"bitLength"`
	Value string `json:"gNBValue"`
}

var ngENBKinds = words[uint8]{{18, "SMacroNGeNB"}, {20, "MacroNGeNB"}, {21, "LMacroNGeNB"}}

func (n RANNode) valid() bool {
	width := n.NgENB && ngENBKinds.name(n.Bits) != "" || !n.NgENB && n.Bits >= 22 && n.Bits <= 32
	return width && uint64(n.ID)>>n.Bits == 0 && !n.PLMN.IsZero() && n.PLMN.Validate() == nil
}

// NewGlobalRANNodeID returns nil for a node that is malformed.
func NewGlobalRANNodeID(n RANNode) *GlobalRANNodeID {
	if !n.valid() {
		return nil
	}
	digits := fmt.Sprintf("%0*X", int(n.Bits+3)/4, n.ID)
	if n.NgENB {
		return &GlobalRANNodeID{PLMN: PLMNID(n.PLMN), NgENB: ngENBKinds.name(n.Bits) + "-" + digits}
	}
	return &GlobalRANNodeID{PLMN: PLMNID(n.PLMN), GNB: &GNBID{n.Bits, digits}}
}

func readRANNodes(c *checker, list []GlobalRANNodeID) (nodes []RANNode) {
	for i, id := range list {
		param := "/globalRanNodeList/" + strconv.Itoa(i)
		kind, digits, _ := strings.Cut(id.NgENB, "-")
		node := RANNode{PLMN: id.PLMN.read(c, param), NgENB: id.GNB == nil}
		if node.Bits, _ = ngENBKinds.value(kind); id.GNB != nil {
			node.Bits, digits = id.GNB.Bits, id.GNB.Value
		}
		value, err := strconv.ParseUint(digits, 16, 32)
		if node.ID = uint32(value); err != nil || !node.valid() {
			c.note(invalid(param, "is no well-formed gNB or ng-eNB"))
		}
		nodes = append(nodes, node)
	}
	return nodes
}

// Area reads the Tai at param.
func (t TAI) Area(param string) (location.TAI, error) {
	var c checker
	digits := 6
	if len(t.TAC) == 4 {
		digits = 4
	}
	area := location.TAI{PLMN: t.PLMN.read(&c, param), TAC: uint32(readHex(&c, param+"/tac", t.TAC, digits))}
	if c.err != nil {
		return location.TAI{}, c.err
	}
	return area, nil
}

<!-- Two lanes and a footway from the west, a side road from the south, and a railway. -->
<net>
    <location netOffset="-1000,-2000" projParameter="+proj=utm +zone=32 +ellps=WGS84"/>
    <edge id=":x_0" function="internal"><lane id=":x_0_0" index="0" speed="6" length="9"/></edge>
    <edge id=":x_c0" function="crossing"><lane id=":x_c0_0" index="0" speed="1" length="7"/></edge>
    <edge id="w" from="W" to="x" type="highway.primary">
        <lane id="w_0" index="0" allow="pedestrian" speed="2" length="200"/>
        <lane id="w_1" index="1" allow="bus" speed="14" length="200"/>
        <lane id="w_2" index="2" speed="14" length="200"/>
    </edge>
    <edge id="-s#1" from="S" to="x"><lane id="-s#1_0" index="0" speed="14" length="100"/></edge>
    <edge id="e" from="x" to="E"><lane id="e_0" index="0" speed="14" length="200"/></edge>
    <edge id="-e" from="E" to="x"><lane id="-e_0" index="0" speed="14" length="200"/></edge>
    <edge id="n" from="x" to="N"><lane id="n_0" index="0" speed="14" length="100"/></edge>
    <edge id="track" from="W" to="N"><lane id="track_0" index="0" allow="rail" speed="30" length="300"/></edge>
    <tlLogic id="x" type="static" programID="0" offset="10">
        <phase duration="3" state="yyrrr"/>
        <phase duration="30" state="rrGGg"/>
        <phase duration="3" state="rryyy"/>
        <phase duration="2" state="rrrrr"/>
        <phase duration="22" state="gGrrr"/>
    </tlLogic>
    <junction id="W" type="dead_end" x="-200" y="0" incLanes=""/>
    <junction id="S" type="dead_end" x="0" y="-100" incLanes=""/>
    <junction id="E" type="dead_end" x="200" y="0" incLanes="e_0"/>
    <junction id="N" type="dead_end" x="0" y="100" incLanes="n_0 track_0"/>
    <junction id="x" type="traffic_light" x="0" y="0" incLanes="-s#1_0 w_0 w_1 w_2">
        <request index="0" response="01100"/>
        <request index="1" response="00000"/>
        <request index="2" response="00000"/>
        <request index="3" response="00000"/>
        <request index="4" response="00010"/>
    </junction>
    <connection from="-s#1" to="e" fromLane="0" toLane="0" via=":x_0_0" tl="x" linkIndex="0" dir="r" state="o"/>
    <connection from="-s#1" to="n" fromLane="0" toLane="0" tl="x" linkIndex="1" dir="s" state="o"/>
    <connection from="w" to="e" fromLane="1" toLane="0" tl="x" linkIndex="2" dir="s" state="O"/>
    <connection from="w" to="e" fromLane="2" toLane="0" tl="x" linkIndex="3" dir="s" state="O"/>
    <connection from="w" to="n" fromLane="2" toLane="0" tl="x" linkIndex="4" dir="l" state="o"/>
</net>

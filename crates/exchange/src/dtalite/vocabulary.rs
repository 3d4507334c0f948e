//! The names of DTALite, DLSim, TAPLite and Path4GMNS, beside those of GMNS.

use crate::account::{Names, Unheld, Vocabulary};
use crate::tabular::FOLDER;

const fn unheld(name: &'static str, things: &'static str) -> Unheld {
    Unheld { name, things }
}

pub(super) const CLASS_TOLLS: Unheld =
    unheld("class-tolls", "tolls of classes that are not in one proportion on all links");
pub(super) const MISSING_DEMAND: Unheld = unheld("missing-demand", "demand files that are absent");
pub(super) const PATH_DEMAND: Unheld = unheld("path-demand", "demand as paths or activity plans");
pub(super) const PERIOD_TOLLS: Unheld = unheld("period-tolls", "tolls that differ by period");
pub(super) const PERIOD_USES: Unheld = unheld("period-uses", "allowed uses that differ by period");
pub(super) const PROFILES: Unheld =
    unheld("departure-profiles", "departure profiles that give no times within their period");
pub(super) const SPECIAL_EVENTS: Unheld =
    unheld("special-events", "special events and scenarios, for which there is [[incident]]");
pub(super) const VDF_TIMES: Unheld = unheld("vdf-times", "free times that differ by period");
const LINK_SIGNALS: Unheld = unheld("link-signals", "signal timings that are given by link");
const LINK_SIZES: Unheld = unheld("link-pce", "vehicle sizes that differ by link");
pub(super) const MODE_SPEEDS: Unheld = unheld("mode-speeds", "speeds as a share of each link's");
const PENALTIES: Unheld = unheld("link-penalties", "penalties that are added to a link's cost");
const PRELOADS: Unheld = unheld("preloads", "background volumes on links");
const TURN_BANS: Unheld = unheld("turn-bans", "turn bans outside movement.csv");

pub(super) const DTALITE: Vocabulary = Vocabulary {
    names: &[
        // A cost function's figures have no part in a loading, which makes its own queues.
        Names {
            within: "link.csv",
            read: "link_type vdf_length_mi length_in_mile vdf_free_speed_mph vdf_fftt* \
                   vdf_allowed_uses* allowed_uses_p*",
            harmless: "vdf_alpha* vdf_beta* vdf_gamma* vdf_theta* vdf_mu* vdf_cap* vdf_phf* \
                       vdf_plf* vdf_peak_load_factor* vdf_type vdf_code vdf_cp vdf_cd vdf_n vdf_s \
                       qvdf_* ruc_* cutoff_speed ref_* obs_volume* base_volume* link_capacity \
                       link_type_code cell_type ft at tmc* original_* macro_* meso_link_id \
                       main_node_id mvmt_txt_id movement_str opposite_link_id subarea_id \
                       first_column start_green_time end_green_time green_time red_time \
                       saturation_flow_rate cost",
            unheld: &[
                ("vdf_preload* background_volume", PRELOADS),
                ("vdf_penalty* penalty_* additional_cost", PENALTIES),
                ("vdf_pce*", LINK_SIZES),
                ("restricted_turn_nodes", TURN_BANS),
                ("cycle_length", LINK_SIGNALS),
                ("sa_lanes_change*", SPECIAL_EVENTS),
            ],
        },
        Names {
            within: "node.csv zone.csv",
            read: "access_node_vector activity_nodes",
            harmless: "production attraction activity_* district_id subarea_id bin_index macro_* \
                       meso_link_id lane_no original_* first_column control_type_name \
                       cycle_length_in_second signal_offset_in_second",
            unheld: &[],
        },
        Names { within: "demand.csv", harmless: "accessibility dist_km", ..Names::NONE },
        Names {
            within: "settings assignment simulation subarea output_file_configuration",
            read: "demand_period_starting_hours demand_period_ending_hours first_through_node_id",
            harmless: "number_of_* *_iterations *_output *convergence* odme_* log_file remarks \
                       assignment_mode assignment_method base_demand_mode demand_format resolution \
                       period activate subarea_geometry major_path_* trajectory_* td_link_*",
            unheld: &[("added_delay_per_mile", PENALTIES)],
        },
        Names { within: "unit", read: "length_unit speed_unit speed_mph_flag", ..Names::NONE },
        Names {
            within: "mode_types",
            read: "type agent_type mode_type name vot pce demand_file desired_speed_ratio activate",
            // Path4GMNS uses a type's own speed for accessibility alone.
            harmless: "*_type_id *_type_index flow_type free_speed use_link_ffs occ \
                       person_occupancy display_code *dedicated_* access_* acecss_link_k \
                       *real_time_info*",
            unheld: &[],
        },
        Names {
            within: "demand_periods",
            read: "period demand_period demand_period_id time_period activate",
            harmless: "peak_time",
            unheld: &[("time_interval*", PROFILES)],
        },
        Names {
            within: "demand_files",
            read: "file_name format_type period demand_period agent_type mode_type scale_factor \
                   loading_scale_factor departure_time_profile_no activate",
            harmless: "file_sequence_no",
            unheld: &[],
        },
        Names {
            within: "departure_time_profile",
            read: "departure_time_profile_no time_period t0* t1* t2*",
            ..Names::NONE
        },
        Names {
            within: "link_types",
            read: "link_type type_code agent_type_blocklist allowed_uses_p*",
            harmless: "link_type_name traffic_flow_* vdf_type k_jam* emissions_* peak_load_factor*",
            unheld: &[],
        },
        Names { within: "special_event affected_links", read: "*", ..Names::NONE },
        Names {
            within: FOLDER,
            // Counts, and what the tools write.
            harmless: "settings.csv measurement.csv sensor_data.csv link_qvdf.csv agent.csv \
                       *performance* route_assignment* trajectory* *accessibility* model_* \
                       internal_* output_* *summary* *log.csv *log.txt log_* syn_* subarea.csv",
            unheld: &[
                ("supply_side_scenario.csv dynamic_traffic_management.csv", SPECIAL_EVENTS),
                ("timing.csv service_arc.csv", LINK_SIGNALS),
            ],
            ..Names::NONE
        },
    ],
    unheld: &[
        CLASS_TOLLS,
        MISSING_DEMAND,
        MODE_SPEEDS,
        PATH_DEMAND,
        PERIOD_TOLLS,
        PERIOD_USES,
        VDF_TIMES,
    ],
};

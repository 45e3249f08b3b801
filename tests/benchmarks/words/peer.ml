let checksum n f =
  let rec go i total = if i = 0 then total else go (i - 1) ((total + f i) mod 1000003) in
  go n 0

let syllable k = match k mod 5 with 0 -> "ka" | 1 -> "ro" | 2 -> "min" | 3 -> "tel" | _ -> "su"
let word k = syllable k ^ syllable (k / 5) ^ syllable (k / 25) ^ string_of_int (k mod 13)
let sentence seed = List.init 400 (fun k -> word ((seed + k) * 37 mod 1009)) |> String.concat " "

let capitalise text =
  String.uppercase_ascii (String.sub text 0 1) ^ String.sub text 1 (String.length text - 1)

let index text =
  String.split_on_char ' ' text
  |> List.filter (fun w -> String.length w > 7 && not (String.starts_with ~prefix:"ro" w))
  |> List.map capitalise |> List.sort String.compare |> String.concat ", "

let digest text = String.fold_left (fun h c -> (h * 31 + Char.code c) mod 65521) 0 text
let run n = checksum n (fun i -> digest (index (sentence i)))

let () = Printf.printf "%d\n" (run (read_int ()))
